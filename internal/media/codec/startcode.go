package codec

import (
	"bytes"
	"encoding/binary"
)

const startCode = "\x00\x00\x01"

// scanStride is how many bytes skipPlain tests at a time.
const scanStride = 64

// indexStartCode is bytes.Index for a start code. That goes by single bytes, and
// zeros and ones are so common in coded data that it keeps stopping.
//
// Wherever a start code lies, it covers an aligned pair of bytes that is 00 00
// or 00 01. Those are rare, and many pairs can be tested at once.
func indexStartCode(b []byte) int {
	for at := 0; at < len(b); at += scanStride {
		at += skipPlain(b[at:])
		from := max(at-1, 0)
		if i := bytes.Index(b[from:min(at+scanStride+1, len(b))], []byte(startCode)); i >= 0 {
			return from + i
		}
	}
	return -1
}

// skipPlainWords returns how many bytes of b lie in whole strides before the
// first that holds such a pair.
func skipPlainWords(b []byte) (n int) {
	const ones, highs = 0x0001_0001_0001_0001, 0x8000_8000_8000_8000
	for ; len(b)-n >= 8; n += 8 {
		pairs := binary.LittleEndian.Uint64(b[n:]) &^ (ones << 8)
		if (pairs-ones)&^pairs&highs != 0 {
			break
		}
	}
	return n - n%scanStride
}

// splitUnits returns what lies between start codes.
func splitUnits(b []byte) [][]byte {
	return bytes.SplitN(b, []byte(startCode), min(len(b)+1, maxParts))[1:]
}
