package codec

import "math/bits"

// endsWithSBR reports whether a raw_data_block holds spectral band replication.
//
// That lies in a fill element after a channel's coded spectrum, whose length only a
// decoder can tell. So the block is read from its end, where such an element is
// followed by nothing but padding and the end element (ISO/IEC 14496-3, Table 4.11).
// About 3 in 1,000 blocks of random bits pass.
func endsWithSBR(block []byte) bool {
	if len(block) == 0 || block[len(block)-1] == 0 {
		return false
	}
	end := 8*len(block) - bits.TrailingZeros8(block[len(block)-1]) - 3
	if end < 0 || readerAt(block, end).bits(3) != aacEnd {
		return false
	}
	const maxPadding = 8 // elements, which is more than a stereo frame has room for
	for range maxPadding {
		sbr, padding := lastFillElement(block, end)
		if sbr || padding < 0 {
			return sbr
		}
		end = padding
	}
	return false
}

// lastFillElement looks for a fill element that ends at a bit of block. It reports
// whether one holds SBR, or else the bit at which one of padding starts, or -1.
func lastFillElement(block []byte, end int) (sbr bool, padding int) {
	const escape, maxCount = 15, 15 + 255 - 1
	padding = -1
	for count := range maxCount + 1 {
		header, size := aacFill<<4|count, 7
		if count >= escape {
			header, size = (aacFill<<4|escape)<<8|(count-escape+1), 15
		}
		start := end - 8*count - size
		if start < 0 {
			break
		}
		switch r := readerAt(block, start); {
		case int(r.bits(size)) != header:
		case isSBR(*r, count):
			return true, -1
		case isPadding(*r, count):
			padding = start
		}
	}
	return false, padding
}

// isSBR reports whether an extension_payload of count bytes begins as encoders
// begin sbr_extension_data (Tables 4.62 to 4.66).
func isSBR(r bitReader, count int) bool {
	const plain, withCRC, leastBytes, maxCrossover = 13, 14, 3, 3
	kind := r.bits(4)
	if kind != plain && kind != withCRC || count < leastBytes {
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

// isPadding reports whether an extension_payload of count bytes is mere filling.
func isPadding(r bitReader, count int) bool {
	const fillData, fillByte = 1, 0xA5
	if count > 0 && r.bits(8)>>4 > fillData {
		return false
	}
	for range count - 1 {
		if b := r.bits(8); b != 0 && b != fillByte {
			return false
		}
	}
	return true
}

// readerAt returns a reader of b from one of its bits on.
func readerAt(b []byte, bit int) *bitReader {
	r := &bitReader{rest: b[bit/8:], raw: true}
	r.bits(bit % 8)
	return r
}
