package codec

// A Colour holds code points of ITU-T H.273. The zero value says nothing.
type Colour struct {
	Primaries, Transfer, Matrix uint8
	FullRange                   bool
}

// Code points that mean the same in all three tables.
const colourBT709, colourUnspecified = 1, 2

// or fills in what c leaves unspecified from other.
func (c Colour) or(other Colour) Colour {
	switch {
	case c == Colour{}:
		return other
	case other == Colour{}:
		return c
	}
	either := func(a, b uint8) uint8 {
		if a == colourUnspecified {
			return b
		}
		return a
	}
	return Colour{either(c.Primaries, other.Primaries), either(c.Transfer, other.Transfer), either(c.Matrix, other.Matrix), c.FullRange}
}

// usualColour is what the codec strings of AV1 and VP9 imply in their short form.
var usualColour = Colour{Primaries: colourBT709, Transfer: colourBT709, Matrix: colourBT709}

// fullRange returns the flag as a record has it.
func (c Colour) fullRange() byte {
	if c.FullRange {
		return 1
	}
	return 0
}
