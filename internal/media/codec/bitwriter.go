package codec

// A bitWriter packs fields, most significant bit first. The last byte is padded
// with zeros.
type bitWriter struct {
	bytes []byte
	free  int // bits of the last byte
}

// put writes v in n bits.
func (w *bitWriter) put(v, n int) {
	for n--; n >= 0; n-- {
		if w.free == 0 {
			w.bytes, w.free = append(w.bytes, 0), 8
		}
		w.free--
		w.bytes[len(w.bytes)-1] |= byte(v>>n&1) << w.free
	}
}

func (w *bitWriter) putFlag(set bool) {
	if set {
		w.put(1, 1)
	} else {
		w.put(0, 1)
	}
}

// crc16Polynomial is x^16 + x^15 + x^2 + 1, which FLAC and Dolby's codecs share.
const crc16Polynomial = 0x18005

// checksum returns the CRC of b that has so many bits, starts from zero and is not reflected.
func checksum(b []byte, polynomial, width int) (sum int) {
	for _, v := range b {
		sum ^= int(v) << (width - 8)
		for range 8 {
			if sum <<= 1; sum>>width != 0 {
				sum ^= polynomial
			}
		}
	}
	return sum
}
