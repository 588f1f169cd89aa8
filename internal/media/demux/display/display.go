// Package display turns what each container says about showing a video track into
// a media.Display, which says it as ISO BMFF does.
package display

import (
	"encoding/binary"
	"math"
	"slices"

	"origin/internal/media"
	"origin/internal/media/advice"
	"origin/internal/media/codec"
)

// MaxBoxes bounds the bytes of a Display's Boxes, which every initialization
// segment repeats. maxBox leaves room for the small ones after any large one.
const (
	MaxBoxes = 12 << 10
	maxBox   = 4 << 10
)

// A Builder fills in the Display of one track.
type Builder struct {
	Display  *media.Display
	Video    codec.SampleDescription
	Warnings *advice.Warnings

	added []string // the kinds of box
}

// A Matrix is a, b, c and d of ISO/IEC 14496-12, 6.2.2. It takes the point (x, y)
// to (ax + cy, bx + dy).
type Matrix [4]float64

// Then returns the matrix that applies m and then n.
func (m Matrix) Then(n Matrix) Matrix {
	return Matrix{m[0]*n[0] + m[1]*n[2], m[0]*n[1] + m[1]*n[3], m[2]*n[0] + m[3]*n[2], m[2]*n[1] + m[3]*n[3]}
}

// Transform records how m turns or mirrors the picture. It returns by how much m
// also stretches the picture's width against its height.
func (b *Builder) Transform(m Matrix) (stretch float64) {
	const one = 1 << 16
	x, y := math.Hypot(m[0], m[1]), math.Hypot(m[2], m[3])
	if area := math.Abs(m[0]*m[3] - m[1]*m[2]); !(area > 0) {
		return 1 // no picture would be left, so the matrix is not meant
	}
	var unscaled [4]int32
	for i, v := range [...]float64{m[0] / x, m[1] / x, m[2] / y, m[3] / y} {
		unscaled[i] = int32(math.Round(v * one))
	}
	if unscaled != [4]int32{one, 0, 0, one} {
		b.Display.Matrix = unscaled
	}
	return x / y
}

// AddBox adds a box for the sample entry, unless there is one of its name or no room.
func (b *Builder) AddBox(name string, content []byte) { b.add(name, name, content) }

func (b *Builder) add(kind, name string, content []byte) (added bool) {
	size := 8 + len(content)
	if slices.Contains(b.added, kind) || size > maxBox || len(b.Display.Boxes)+size > MaxBoxes {
		return false
	}
	b.added = append(b.added, kind)
	b.Display.Boxes += string(binary.BigEndian.AppendUint32(nil, uint32(size))) + name + string(content)
	return true
}
