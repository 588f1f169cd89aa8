package mpegts

import "encoding/binary"

// Stream IDs of PES packets (Table 2-22).
const (
	PrivateStream = 0xBD
	AudioStream   = 0xC0
	VideoStream   = 0xE0
)

const (
	fixedPESHeader = 9
	maxPESHeader   = fixedPESHeader + 255
)

// MaxStuffing is the most that a PES header may be padded by (2.4.3.7).
const MaxStuffing = 32

// A PESHeader opens a PES packet (2.4.3.6).
type PESHeader struct {
	StreamID uint8
	Size     int // of the payload; zero if the header does not say
	Stuffing int // bytes that lengthen the header, up to MaxStuffing; never parsed
	Timed    bool
	PTS, DTS int64 // at 90 kHz; equal if the header holds only a PTS
}

// pesHeaderSize returns how long the header at b is, as far as b shows.
func pesHeaderSize(b []byte) int {
	if len(b) < fixedPESHeader {
		return fixedPESHeader
	}
	return fixedPESHeader + int(b[8])
}

// parsePESHeader parses a whole header.
func parsePESHeader(b []byte) (h PESHeader, ok bool) {
	if b[0] != 0 || b[1] != 0 || b[2] != 1 || b[6]>>6 != 0b10 {
		return h, false
	}
	h.StreamID = b[3]
	h.Size = max(6+int(binary.BigEndian.Uint16(b[4:]))-len(b), 0)
	fields := b[fixedPESHeader:]
	if b[7]&0x80 != 0 && len(fields) >= 5 {
		h.Timed = true
		h.PTS = readTimestamp(fields)
		h.DTS = h.PTS
		if b[7]&0x40 != 0 && len(fields) >= 10 {
			h.DTS = readTimestamp(fields[5:])
		}
	}
	return h, true
}

func (h PESHeader) append(b []byte) []byte {
	var alignment, flags, fields byte
	switch {
	case h.Timed && h.DTS != h.PTS:
		alignment, flags, fields = 0x04, 0b11, 10
	case h.Timed:
		alignment, flags, fields = 0x04, 0b10, 5
	}
	length := 3 + int(fields) + h.Stuffing + h.Size
	if h.Size == 0 || length > 0xFFFF {
		length = 0
	}
	b = append(b, 0, 0, 1, h.StreamID, byte(length>>8), byte(length), 0x80|alignment, flags<<6, fields+byte(h.Stuffing))
	if fields >= 5 {
		b = appendTimestamp(b, flags, h.PTS)
	}
	if fields == 10 {
		b = appendTimestamp(b, 0b01, h.DTS)
	}
	return append(b, stuffing[:h.Stuffing]...)
}

func readTimestamp(b []byte) int64 {
	return int64(b[0]>>1&7)<<30 | int64(b[1])<<22 | int64(b[2]>>1)<<15 | int64(b[3])<<7 | int64(b[4]>>1)
}

func appendTimestamp(b []byte, prefix byte, t int64) []byte {
	return append(b, prefix<<4|byte(t>>29)&0x0E|1, byte(t>>22), byte(t>>14)|1, byte(t>>7), byte(t<<1)|1)
}
