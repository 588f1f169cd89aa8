package codec

import "fmt"

// An av1Sequence is what matters here of a sequence header (AV1 Bitstream & Decoding
// Process Specification, 5.5).
type av1Sequence struct {
	profile, level, tier int // of the first operating point
	reduced              bool
	width, height, depth int

	monochrome, subsampledX, subsampledY, chromaPosition int
	colour                                               Colour
}

func readAV1Sequence(payload []byte) (s av1Sequence, ok bool) {
	const lastProfile = 2
	r := &bitReader{rest: payload, raw: true}
	s.profile = int(r.bits(3))
	r.flag() // still_picture
	if s.reduced = r.flag(); s.reduced {
		s.level = int(r.bits(5))
	} else {
		s.readOperatingPoints(r)
	}
	widthBits, heightBits := 1+int(r.bits(4)), 1+int(r.bits(4))
	s.width, s.height = 1+int(r.bits(widthBits)), 1+int(r.bits(heightBits))
	s.skipTools(r)
	s.readColour(r)
	r.flag() // film_grain_params_present
	trailingOne := r.flag()
	return s, trailingOne && s.profile <= lastProfile
}

func (s *av1Sequence) readOperatingPoints(r *bitReader) {
	delayBits := 0 // zero without a decoder model
	if timed := r.flag(); timed {
		r.bits(64)
		if equalInterval := r.flag(); equalInterval {
			r.golomb()
		}
		if modelled := r.flag(); modelled {
			delayBits = 1 + int(r.bits(5))
			r.bits(32 + 5 + 5)
		}
	}
	displayDelays := r.flag()
	for i := range 1 + r.bits(5) {
		const firstTieredLevel = 8
		r.bits(12) // operating_point_idc
		level, tier := int(r.bits(5)), 0
		if level >= firstTieredLevel {
			tier = int(r.bits(1))
		}
		if i == 0 {
			s.level, s.tier = level, tier
		}
		if delayBits > 0 {
			r.optional(2*delayBits + 1)
		}
		if displayDelays {
			r.optional(4)
		}
	}
}

// skipTools passes over the fields between the picture's size and its colour.
func (s *av1Sequence) skipTools(r *bitReader) {
	if s.reduced {
		r.bits(6)
		return
	}
	r.optional(7) // the lengths of frame ids
	r.bits(7)
	orderHints := r.flag()
	if orderHints {
		r.bits(2)
	}
	if chosen := r.flag(); chosen || r.flag() { // screen content tools may be used
		if motionChosen := r.flag(); !motionChosen {
			r.flag() // seq_force_integer_mv
		}
	}
	if orderHints {
		r.bits(3)
	}
	r.bits(3)
}

// readColour reads 5.5.2.
func (s *av1Sequence) readColour(r *bitReader) {
	const main, high, professional = 0, 1, 2
	s.depth = 8 + 2*int(r.bits(1))
	if s.profile == professional && s.depth > 8 && r.flag() {
		s.depth = 12
	}
	if s.profile != high {
		s.monochrome = int(r.bits(1))
	}
	s.colour = Colour{Primaries: colourUnspecified, Transfer: colourUnspecified, Matrix: colourUnspecified}
	if described := r.flag(); described {
		s.colour = Colour{Primaries: r.byte(), Transfer: r.byte(), Matrix: r.byte()}
	}
	sRGB := s.monochrome == 0 && s.colour == Colour{Primaries: colourBT709, Transfer: 13}
	s.colour.FullRange = sRGB || r.flag()

	switch {
	case s.monochrome == 1:
		s.subsampledX, s.subsampledY = 1, 1
		return
	case sRGB, s.profile == high:
	case s.profile == main:
		s.subsampledX, s.subsampledY = 1, 1
	case s.depth < 12:
		s.subsampledX = 1
	case r.flag():
		s.subsampledX, s.subsampledY = 1, int(r.bits(1))
	}
	if s.subsampledY == 1 {
		s.chromaPosition = int(r.bits(2))
	}
	r.flag() // separate_uv_delta_q
}

// recordHeader returns the start of an AV1CodecConfigurationRecord (AV1 Codec ISO Media
// File Format Binding, 2.3.3).
func (s *av1Sequence) recordHeader() []byte {
	w := bitWriter{bytes: []byte(av1RecordMarker)}
	w.put(s.profile<<6|s.level<<1|s.tier, 9)
	w.putFlag(s.depth > 8)
	w.putFlag(s.depth == 12)
	w.put(s.monochrome<<4|s.subsampledX<<3|s.subsampledY<<2|s.chromaPosition, 5)
	return append(w.bytes, 0)
}

// format names the stream as section 5 of that binding does.
func (s *av1Sequence) format() Format {
	const defaults = ".0.110.01.01.01.0"
	f := Format{
		Name: string(AV1), RFC6381: fmt.Sprintf("av01.%d.%02d%c.%02d", s.profile, s.level, "MH"[s.tier], s.depth),
		Width: s.width, Height: s.height, BitDepth: s.depth, Range: videoRange(s.colour.Transfer),
	}
	if s.monochrome == 0 {
		f.Chroma = 3 - s.subsampledX - s.subsampledY
	}
	c := s.colour.or(usualColour)
	optional := fmt.Sprintf(".%d.%d%d%d.%02d.%02d.%02d.%d",
		s.monochrome, s.subsampledX, s.subsampledY, s.chromaPosition, c.Primaries, c.Transfer, c.Matrix, c.fullRange())
	if optional != defaults {
		f.RFC6381 += optional
	}
	return f
}
