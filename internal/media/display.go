package media

import (
	"cmp"
	"math"

	"origin/internal/media/codec"
)

// Display is what a container says about showing a track's pictures, beyond what
// the pictures' own headers do.
type Display struct {
	// Matrix turns or mirrors the picture. It is a, b, c and d of ISO/IEC 14496-12,
	// 6.2.2, with 16 bits of fraction, or all zero for a picture that is shown as coded.
	Matrix [4]int32
	// PixelAspect is a pixel's width over its height, or zero if the container does not say.
	PixelAspect float64
	// Range is "PQ" or "HLG" if the container says so.
	Range string
	// DolbyVision is the codec and brand of a Dolby Vision layer that other decoders
	// can pass over, such as "dvh1.08.06/db1p".
	DolbyVision string
	// Boxes are whole boxes for a visual sample entry: colr, mdcv, clli, dvvC and the like.
	Boxes string
}

// Transformed reports whether the picture is to be turned or mirrored.
func (d *Display) Transformed() bool { return d.Matrix != [4]int32{} }

// Sideways reports whether the picture is turned so that width and height swap.
func (d *Display) Sideways() bool {
	a, b := int64(d.Matrix[0]), int64(d.Matrix[1])
	return b*b > a*a
}

// Fit returns the size, upright and in square pixels, of a picture that is reduced if need be
// to fit a box.
func (d *Display) Fit(f codec.Format, maxWidth, maxHeight int) (width, height int) {
	w, h := float64(max(f.Width, 1))*cmp.Or(d.PixelAspect, f.PixelAspect, 1), float64(max(f.Height, 1))
	if d.Sideways() {
		w, h = h, w
	}
	scale := min(float64(maxWidth)/w, float64(maxHeight)/h, 1)
	return max(int(math.Round(w*scale)), 1), max(int(math.Round(h*scale)), 1)
}

func (d *Display) code(c *coder) {
	for i := range d.Matrix {
		integer(c, &d.Matrix[i])
	}
	c.float(&d.PixelAspect)
	text(c, &d.Range)
	text(c, &d.DolbyVision)
	text(c, &d.Boxes)
}
