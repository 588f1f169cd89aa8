package mkv

import (
	"slices"

	"origin/internal/media"
	"origin/internal/media/codec"
	"origin/internal/media/demux/sampletable"
)

const (
	// maxReorder is the most pictures that a decoder holds back (H.264, A.3.1).
	maxReorder  = 16
	defaultStep = codec.Second / 25
)

// addDecodingTimes gives pictures the DTS that MPEG-TS needs and Matroska lacks.
// A picture is decoded when the one some places before it is shown, and those
// places are as few as let none be shown before it is decoded.
func addDecodingTimes(t *sampletable.Track) error {
	frames := t.Rewind()
	shown := showingOrder(frames)
	depth, n := 0, 0
	for f := range frames.All() {
		for depth < min(n, maxReorder) && shown[n-depth] > f.PTS && shown[n-depth-1] <= shown[n-depth] {
			depth++
		}
		n++
	}

	start, step := 0, defaultStep // of the stretch in which the clock goes forward
	n = 0
	for f := range frames.All() {
		if n == 0 || shown[n] < shown[n-1] {
			if start = n; n+1 < len(shown) && shown[n+1] > shown[n] {
				step = shown[n+1] - shown[n]
			}
		}
		decoded := func(n int) codec.Time {
			i := max(n-depth, start)
			return shown[i] - codec.Time(i+depth-n)*step
		}
		if f.DTS = min(decoded(n), f.PTS); n+1 < len(shown) {
			f.Duration = decoded(n+1) - decoded(n)
		}
		if err := t.Put(f); err != nil {
			return err
		}
		n++
	}
	return nil
}

// showingOrder returns the PTS of the pictures, sorted within each GOP.
func showingOrder(frames *media.SampleTable) []codec.Time {
	shown, gop := make([]codec.Time, 0, frames.Len()), 0
	for f := range frames.All() {
		if f.Sync == codec.Key {
			slices.Sort(shown[gop:])
			gop = len(shown)
		}
		shown = append(shown, f.PTS)
	}
	slices.Sort(shown[gop:])
	return shown
}
