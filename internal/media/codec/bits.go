package codec

// A bitReader reads the fields of a NAL unit, passing over its emulation
// prevention bytes. Beyond the end it reads zeros.
type bitReader struct {
	rest  []byte
	raw   bool // rest is not a NAL unit, and has no such bytes
	zeros int  // bytes in a row
	cur   byte
	left  int // bits of cur
}

func (r *bitReader) more() bool { return len(r.rest) > 0 }

func (r *bitReader) remaining() int { return 8*len(r.rest) + r.left }

func (r *bitReader) nextByte() byte {
	if r.zeros >= 2 && !r.raw && r.more() && r.rest[0] == 3 {
		r.rest, r.zeros = r.rest[1:], 0
	}
	if !r.more() {
		return 0
	}
	b := r.rest[0]
	r.rest = r.rest[1:]
	if r.zeros++; b != 0 {
		r.zeros = 0
	}
	return b
}

// bits reads n bits and returns the last 32 of them.
func (r *bitReader) bits(n int) (v uint32) {
	for range n {
		if r.left == 0 {
			r.cur, r.left = r.nextByte(), 8
		}
		r.left--
		v = v<<1 | uint32(r.cur>>r.left&1)
	}
	return v
}

func (r *bitReader) byte() byte {
	high := r.cur << (8 - r.left)
	r.cur = r.nextByte()
	return high | r.cur>>r.left
}

// sum reads a number that is coded as bytes to add up, the last below 255.
func (r *bitReader) sum() (n int) {
	for {
		b := r.byte()
		if n += int(b); b != 0xFF {
			return n
		}
	}
}

func (r *bitReader) flag() bool { return r.bits(1) == 1 }

// optional reads a flag, and then n bits if that is set.
func (r *bitReader) optional(n int) uint32 { return r.bits(n * int(r.bits(1))) }

// golomb reads an unsigned Exp-Golomb code (H.264, 9.1).
func (r *bitReader) golomb() uint32 {
	n := 0
	for n < 31 && !r.flag() {
		n++
	}
	return 1<<n - 1 + r.bits(n)
}
