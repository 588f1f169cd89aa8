package picture

import (
	"cmp"
	"context"
	"errors"
	"image"
	"math"
	"slices"
	"time"

	"origin/internal/packager"
)

// candidates returns the key frames to try for a default poster, the best first. A blank
// picture takes few bytes, so those that are much smaller than the others come last.
func candidates(keys packager.KeyFrames) (choices packager.KeyFrames) {
	start, end := keys[0].Time, keys[len(keys)-1].Time
	for _, share := range []float64{0.15, 0.3, 0.5, 0.75} {
		choices = append(choices, keys.Nearest(start+time.Duration(share*float64(end-start))))
	}
	choices = slices.Compact(choices)
	bySize := func(a, b packager.KeyFrame) int { return cmp.Compare(a.Size, b.Size) }
	if largest := slices.MaxFunc(keys, bySize); !slices.Contains(choices, largest) {
		choices = append(choices, largest)
	}
	const slight = 8
	least := slices.MaxFunc(choices, bySize).Size / slight
	slices.SortStableFunc(choices, func(a, b packager.KeyFrame) int { return cmp.Compare(min(b.Size, least), min(a.Size, least)) })
	return choices
}

// A contest finds the first picture that is not blank, or else the one with the most detail.
type contest struct {
	best   *image.RGBA
	detail float64
}

// enter takes pictures, any of which may be nil, and reports whether one has won.
func (c *contest) enter(pictures ...*image.RGBA) bool {
	const enough = 12 // of 255; sensor noise and a small logo on black come to less
	for _, picture := range pictures {
		if picture == nil || c.detail >= enough {
			continue
		}
		if d := detail(picture); c.best == nil || d > c.detail {
			c.best, c.detail = picture, d
		}
	}
	return c.detail >= enough
}

// choose returns the best of some key frames. As a rule that is the first, so it is decoded
// alone. If all are blank, as in a short clip that fades in, it may look between them.
func choose(ctx context.Context, f *frames, choices packager.KeyFrames, between bool) (*image.RGBA, error) {
	var c contest
	var failure error
	for _, keys := range []packager.KeyFrames{choices[:1], choices[1:]} {
		pictures, err := f.decode(ctx, keys)
		if _, undecodable := errors.AsType[*Error](err); err != nil && !undecodable {
			return nil, err
		}
		if failure = cmp.Or(failure, err); c.enter(pictures...) {
			return c.best, nil
		}
	}
	if c.best == nil {
		return nil, failure
	}
	if between {
		picture, err := f.midway(ctx, choices)
		if _, undecodable := errors.AsType[*Error](err); err != nil && !undecodable {
			return nil, err
		}
		c.enter(picture)
	}
	return c.best, nil
}

// detail returns the mean deviation of the brightness in the middle of a picture, which leaves
// out any black bars.
func detail(picture *image.RGBA) (deviation float64) {
	const grid = 32
	var samples [grid * grid]float64
	var mean float64
	size := picture.Rect.Size()
	for i := range samples {
		c := picture.RGBAAt(size.X/6+size.X*2/3*(i%grid)/grid, size.Y/6+size.Y*2/3*(i/grid)/grid)
		samples[i] = (float64(c.R) + 2*float64(c.G) + float64(c.B)) / 4
		mean += samples[i] / grid / grid
	}
	for _, s := range samples {
		deviation += math.Abs(s-mean) / grid / grid
	}
	return deviation
}
