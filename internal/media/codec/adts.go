package codec

const (
	adtsHeader   = 7
	adtsChecksum = 2
	maxADTSFrame = 1<<13 - 1
)

// adtsSyntax reads ISO/IEC 14496-3, 1.A.2.2.
var adtsSyntax = &audioSyntax{parse: parseADTS, format: adtsFormat, newTracker: newADTSTracker}

func parseADTS(b []byte) audioFrame {
	rate, size := int(b[2]>>2&0x0F), int(b[3]&3)<<11|int(b[4])<<3|int(b[5]>>5)
	if b[0] != 0xFF || b[1]&0xF6 != 0xF0 || rate >= len(aacRates) || size <= adtsHeader {
		return audioFrame{}
	}
	return audioFrame{size: size, duration: soundDuration(aacFrameSamples*int(1+b[6]&3), aacRates[rate])}
}

func readADTSHeader(b []byte) aacConfig {
	return aacConfig{object: int(1 + b[2]>>6), rate: int(b[2] >> 2 & 0x0F), channels: int(b[2]&1<<2 | b[3]>>6)}
}

// adtsHeaderSize returns the length of the header that b begins with.
func adtsHeaderSize(b []byte) int {
	if protectionAbsent := b[1]&1 != 0; protectionAbsent {
		return adtsHeader
	}
	return adtsHeader + adtsChecksum
}

func adtsFormat(b []byte) Format {
	c := readADTSHeader(b)
	return c.format()
}

// An adtsTracker follows the headers of ADTS.
type adtsTracker struct {
	last    aacConfig
	current *Config
	// known makes a stream that returns to a header get the same verdict on SBR.
	known map[aacConfig]*Config
}

func newADTSTracker() configTracker { return &adtsTracker{known: map[aacConfig]*Config{}} }

func (t *adtsTracker) config(frame []byte) *Config {
	const maxKnown = 64
	end := min(parseADTS(frame).size, len(frame))
	c, block := readADTSHeader(frame), frame[min(adtsHeaderSize(frame), end):end]
	if c.channels == 0 {
		c.layout = t.last.layout // which only the first frame need have
		if r := (bitReader{rest: block, raw: true}); r.bits(3) == aacProgramConfig {
			c.layout = readProgramConfig(&r)
		}
	}
	if c == t.last || c.channels == 0 && c.layout == "" {
		return t.current
	}
	if t.last, t.current = c, t.known[c]; t.current == nil {
		if t.current = c.config("", block); len(t.known) < maxKnown {
			t.known[c] = t.current
		}
	}
	return t.current
}

// An adtsConfig is what ADTS needs of an AudioSpecificConfig. It has a byte
// each for the object type, the index of the sample rate and the channel
// configuration. If that is zero, the element that gives the layout follows.
type adtsConfig string

const adtsConfigSize = 3

// beyondADTS stands for a stream that no ADTS header can describe.
const beyondADTS adtsConfig = "\x00\x00\x00"

// adts leaves out any extension, which decoders of ADTS find for themselves.
func (c *aacConfig) adts() adtsConfig {
	const maxChannelConfig = 7
	if c.short || c.channels > maxChannelConfig {
		return beyondADTS
	}
	return adtsConfig([]byte{byte(c.object), byte(c.rate), byte(c.channels)}) + adtsConfig(c.layout)
}

func (c adtsConfig) rate() int      { return aacRates[c[1]] }
func (c adtsConfig) layout() string { return string(c[adtsConfigSize:]) }

// appendHeader appends what goes before a frame of n bytes.
func (c adtsConfig) appendHeader(dst []byte, n int) []byte {
	object, rate, channels, size := c[0], c[1], c[2], adtsHeader+len(c.layout())+n
	dst = append(dst, 0xFF, 0xF1, (object-1)<<6|rate<<2|channels>>2, channels<<6|byte(size>>11), byte(size>>3), byte(size<<5)|0x1F, 0xFC)
	return append(dst, c.layout()...)
}
