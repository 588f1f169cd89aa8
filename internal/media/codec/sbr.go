package codec

import "math/bits"

// Spectral band replication lies in a fill element after a channel's coded spectrum,
// whose length only a decoder can tell. So a raw_data_block is read from its end, where
// that element is followed by nothing but padding and the end element. Tables are those
// of ISO/IEC 14496-3.

// A bitSpan is the bits of a block from start to before end.
type bitSpan struct {
	block      []byte
	start, end int
}

func (s bitSpan) len() int { return s.end - s.start }

// last returns the n bits that the span ends with.
func (s bitSpan) last(n int) bitSpan { return bitSpan{s.block, s.end - n, s.end} }

// without returns what comes before those.
func (s bitSpan) without(n int) bitSpan { return bitSpan{s.block, s.start, s.end - n} }

func (s bitSpan) reader() *bitReader {
	r := &bitReader{rest: s.block[s.start/8:], raw: true}
	r.bits(s.start % 8)
	return r
}

func (s bitSpan) endsWith(v, n int) bool { return n <= s.len() && int(s.last(n).reader().bits(n)) == v }

// hasSBR reports whether a raw_data_block has spectral band replication. About 3 in
// 1,000 blocks of AAC-LC seem to.
func hasSBR(block []byte) bool {
	for alignment := range 8 {
		elements := bitSpan{block, 0, 8*len(block) - alignment}
		if !elements.endsWith(aacEnd, 3) {
			continue
		}
		// Some encoders align with any bits. That leaves more to chance, so it takes
		// more proof: a long count, or the zeros that close a payload with no extension.
		tidy := alignment == bits.TrailingZeros8(block[len(block)-1])
		if payload, found := lastSBR(elements.without(3)); found && (tidy || payload.len() >= 8*countEscape || payload.endsWith(0, 3)) {
			return true
		}
	}
	return false
}

// lastSBR passes back over fill elements (Table 4.11) of padding, to one of SBR.
func lastSBR(elements bitSpan) (payload bitSpan, found bool) {
	const maxPadding = 8 // elements, which is more than a stereo frame has room for
	for range maxPadding {
		padding := 0 // bits
		for count := 0; count < countEscape+255 && 8*count <= elements.len(); count++ {
			code, size := countCode(count)
			switch payload = elements.last(8 * count); {
			case !elements.without(payload.len()).endsWith(aacFill<<size|code, 3+size):
			case isSBR(payload):
				return payload, true
			case isPadding(payload):
				padding = 3 + size + payload.len()
			}
		}
		if padding == 0 {
			break
		}
		elements = elements.without(padding)
	}
	return payload, false
}

// countEscape is the value of four bits that says that eight more follow.
const countEscape = 15

// countCode returns how a count of bytes is coded, and in how many bits.
func countCode(count int) (code, size int) {
	if count < countEscape {
		return count, 4
	}
	return countEscape<<8 | (count - countEscape + 1), 12
}

// isSBR reports whether a payload begins as encoders begin sbr_extension_data (Tables
// 4.62 to 4.66).
func isSBR(payload bitSpan) bool {
	const plain, withCRC, leastBits, maxCrossover = 13, 14, 32, 3
	r := payload.reader()
	kind := r.bits(4)
	if kind != plain && kind != withCRC || payload.len() < leastBits {
		return false
	}
	if kind == withCRC {
		r.bits(10)
	}
	if hasHeader := r.flag(); hasHeader {
		r.bits(9) // the resolution, and the first and last frequencies
		crossover, reserved := r.bits(3), r.bits(2)
		if crossover > maxCrossover || reserved != 0 {
			return false
		}
		r.bits(5*int(r.bits(1)) + 6*int(r.bits(1)))
	}
	return !r.flag() // bs_data_extra, which only reserved bits follow
}

// isPadding reports whether a payload is mere filling.
func isPadding(payload bitSpan) bool {
	const fillData, fillByte = 1, 0xA5
	r := payload.reader()
	if payload.len() > 0 && r.bits(8)>>4 > fillData {
		return false
	}
	for range payload.len()/8 - 1 {
		if b := r.bits(8); b != 0 && b != fillByte {
			return false
		}
	}
	return true
}
