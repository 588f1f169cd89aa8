package segment

import (
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"origin/internal/media"
)

// cuts returns the frames at which segments open, given those that are keys.
func cuts(keys []int, frames int, at func(frame int) time.Duration) (opens []int) {
	blocks := make([]media.Block, len(keys))
	for i, next := range append(slices.Clone(keys[1:]), frames) {
		blocks[i] = media.Block{Key: true, Duration: at(next) - at(keys[i])}
	}
	Mark(blocks)
	for i, b := range blocks {
		if b.OpensSegment {
			opens = append(opens, keys[i])
		}
	}
	return opens
}

func TestSceneCutsAndRoundingDoNotMoveSegments(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rate := rapid.SampledFrom([]float64{24000.0 / 1001, 24, 25, 30000.0 / 1001, 30, 50}).Draw(t, "rate")
		gop, frames := rapid.IntRange(24, 240).Draw(t, "gop"), rapid.IntRange(3000, 9000).Draw(t, "frames")
		exact := func(frame int) time.Duration { return time.Duration(float64(frame) / rate * 1e9) }
		rounded := func(frame int) time.Duration { return exact(frame).Round(time.Millisecond) }

		var keys []int
		for frame := 0; frame < frames; frame += gop {
			keys = append(keys, frame)
		}
		more := slices.Clone(keys)
		for _, frame := range rapid.SliceOfN(rapid.IntRange(0, frames-1), 0, 8).Draw(t, "scene cuts") {
			if frame%gop > 2 && frame%gop < gop-2 {
				more = append(more, frame)
			}
		}
		slices.Sort(more)
		if want, got := cuts(keys, frames, exact), cuts(slices.Compact(more), frames, rounded); !slices.Equal(got, want) {
			t.Fatalf("cut at %v, want %v", got, want)
		}
	})
}

func TestOneMissingKeyFrameLengthensOneSegment(t *testing.T) {
	keys := []int{0, 2, 4, 6, 8, 10, 12, 14, 16, 20, 22, 24, 26, 28}
	got := cuts(keys, 30, func(frame int) time.Duration { return time.Duration(frame) * time.Second })
	if want := []int{0, 6, 12, 20, 26}; !slices.Equal(got, want) {
		t.Errorf("cut at %v, want %v", got, want)
	}
}
