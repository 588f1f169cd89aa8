package codec

import "math"

// AspectRatio returns the simplest ratio that gives a pixel's width over its height. It
// is 1:1 if that is unknown or past belief.
func AspectRatio(aspect float64) (width, height int) {
	const maxTerm, exact = 1 << 12, 1e-9
	if !(aspect > 1./16 && aspect < 16) {
		return 1, 1
	}
	best := math.Inf(1)
	for h := 1; h <= maxTerm && best > exact; h++ {
		w := math.Round(aspect * float64(h))
		if off := math.Abs(w/float64(h) - aspect); off < best {
			width, height, best = int(w), h, off
		}
	}
	return width, height
}

// PictureSize returns the size that the first sequence among some parameter sets of H.264
// declares, or zeros. The sets have start codes.
func PictureSize(id ID, sets string) (width, height int) {
	if id != H264 {
		return 0, 0
	}
	var s h264Syntax
	s.read(splitUnits([]byte(sets)))
	for _, seq := range s.sequences {
		if seq.format.Width > 0 {
			return seq.format.Width, seq.format.Height
		}
	}
	return 0, 0
}
