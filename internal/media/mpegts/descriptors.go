package mpegts

// Descriptor tags, from Table 2-45 and ETSI EN 300 468, Table 12.
const (
	RegistrationTag    = 0x05
	LanguageTag        = 0x0A
	MetadataPointerTag = 0x25
	MetadataTag        = 0x26
	TeletextTag        = 0x56
	SubtitlingTag      = 0x59
	AC3Tag             = 0x6A
	EAC3Tag            = 0x7A
	DTSTag             = 0x7B
	ExtensionTag       = 0x7F
	DolbyVisionTag     = 0xB0 // a private tag, as Dolby assigns it
)

// Descriptors is a list of tagged values as a table holds it (2.6).
type Descriptors []byte

// Find returns the first value with the given tag.
func (d Descriptors) Find(tag byte) (value []byte, ok bool) {
	for len(d) >= 2 {
		end := 2 + int(d[1])
		if end > len(d) {
			break
		}
		if d[0] == tag {
			return d[2:end], true
		}
		d = d[end:]
	}
	return nil, false
}

// FindExtension returns the first extension descriptor of a kind, after the byte that
// gives its kind (ETSI EN 300 468, 6.3).
func (d Descriptors) FindExtension(kind byte) (value []byte, ok bool) {
	for ; len(d) >= 2 && 2+int(d[1]) <= len(d); d = d[2+int(d[1]):] {
		if d[0] == ExtensionTag && d[1] > 0 && d[2] == kind {
			return d[3 : 2+int(d[1])], true
		}
	}
	return nil, false
}

// Has reports whether any value has the given tag.
func (d Descriptors) Has(tag byte) bool {
	_, ok := d.Find(tag)
	return ok
}

// With appends a value of up to 255 bytes.
func (d Descriptors) With(tag byte, value string) Descriptors {
	return append(append(d, tag, byte(len(value))), value...)
}

func cutDescriptors(b []byte) (d Descriptors, rest []byte) {
	end := min(2+readLength(b), len(b))
	return b[2:end:end], b[end:]
}

func appendDescriptors(b []byte, d Descriptors) []byte {
	return append(append(b, 0xF0|byte(len(d)>>8), byte(len(d))), d...)
}
