package codec

import "math/bits"

// assumedSliceHeader stands for the length of a slice header that cannot be read. Few are longer.
const assumedSliceHeader = 64

// A SliceParser finds where the slice headers of H.264 or HEVC end.
type SliceParser struct {
	syntax interface {
		// read takes note of a parameter set, or reads a slice's header. It reports whether
		// the unit is a slice, and whether its header made sense.
		read(unit []byte, r *bitReader) (slice, ok bool)
	}
	bits bitReader
}

// NewSliceParser returns a parser that knows the parameter sets of a Config.
func NewSliceParser(c *Config) *SliceParser {
	p, declare := &SliceParser{syntax: newH264Slices()}, DeclareH264
	if c.Codec == HEVC {
		p.syntax, declare = newHEVCSlices(), DeclareHEVC
	}
	d, _ := declare([]byte(c.Record))
	yieldDelimited([]byte(d.Config), func(unit []byte) bool {
		p.HeaderSize(unit)
		return true
	})
	return p
}

// HeaderSize returns how many bytes of a NAL unit come before slice data, which is all of
// them unless it is a slice. The parser must be given every unit, in order.
//
// A header that is damaged, lacks its parameter sets, or belongs to a further layer or to
// screen content coding, is taken to have 64 bytes.
func (p *SliceParser) HeaderSize(unit []byte) int {
	p.bits = bitReader{rest: unit}
	switch slice, ok := p.syntax.read(unit, &p.bits); {
	case !slice:
		return len(unit)
	case !ok || !p.bits.more():
		return min(assumedSliceHeader, len(unit))
	default:
		return len(unit) - len(p.bits.rest)
	}
}

// skipGolombs passes over n Exp-Golomb codes, signed or not.
func (r *bitReader) skipGolombs(n int) {
	for ; n > 0 && r.remaining() > 0; n-- {
		r.golomb()
	}
}

// count reads an unsigned Exp-Golomb code that sizes a loop or a field. Beyond its limit
// the unit is damaged, and the rest of it is dropped.
func (r *bitReader) count(limit int) int {
	n := r.golomb()
	if n > uint32(limit) {
		r.rest, r.left = nil, 0
		return 0
	}
	return int(n)
}

// indexBits returns how many bits choose one of n things.
func indexBits(n int) int { return bits.Len(uint(max(n, 1) - 1)) }

// readActiveReferences reads num_ref_idx_active_override_flag and what follows it, and
// returns the lengths of a slice's one or two reference lists.
func readActiveReferences(r *bitReader, defaults [2]int, lists int) (references [2]int) {
	if copy(references[:lists], defaults[:]); r.flag() {
		for i := range lists {
			references[i] = 1 + r.count(maxReferences-1)
		}
	}
	return references
}

const maxReferences = 32
