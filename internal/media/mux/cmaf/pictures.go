package cmaf

import (
	"cmp"
	"slices"
)

// maxReorder is the most pictures that a decoder keeps back (H.264, A.3.1).
const maxReorder = 16

// A span is the time [start, end) of a fragment, in units of its timescale.
type span struct {
	start, end int64
	// opens and closes say that no picture may be shown before or after it, as at the
	// ends of a period.
	opens, closes bool
}

// timePictures sets the durations and offsets of pictures in decoding order, given when
// each is to be shown. It uses order as scratch space, and may change shown.
//
// Players take a sample's duration for how long it is shown, so that is what each is
// given: decoding times follow from them. The source's own would be wrong for pictures
// that are both reordered and unevenly spaced.
//
// Pictures outside the span are still needed to decode those inside. Browsers drop them
// if an edit list hides them, and with them the rest of their GOP. So they are shown, at
// the span's edge, for one unit of time each: too briefly to reach a screen.
func timePictures(samples []sample, shown []int64, in span, order []int) []int {
	order = order[:0]
	for i := range samples {
		order = append(order, i)
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(shown[a], shown[b]) })

	if first := &shown[order[0]]; in.opens || *first > in.start {
		*first = in.start
	}
	for k := 1; k < len(order); k++ {
		shown[order[k]] = max(shown[order[k]], shown[order[k-1]]+1)
	}
	next := in.end
	for _, i := range slices.Backward(order) {
		if in.closes {
			shown[i] = min(shown[i], next-1)
		}
		samples[i].duration, next = next-shown[i], shown[i]
	}
	deferHolds(samples, shown)

	// Where a GOP is split for its size, the pictures of two fragments interleave.
	interleaved := shown[order[0]] < in.start || shown[order[len(order)-1]] >= in.end
	decoded, n := in.start, int64(len(samples))
	for i := range samples {
		if interleaved {
			samples[i].duration = in.start + (in.end-in.start)*int64(i+1)/n - decoded
		}
		samples[i].offset = shown[i] - decoded
		decoded += samples[i].duration
	}
	return order
}

// deferHolds moves the time for which a picture is held to the last that is decoded after
// it and shown before it. Those would otherwise be due long after they are shown, and
// ffmpeg would delay all the video by as much.
func deferHolds(samples []sample, shown []int64) {
	const hold, times = int64(videoTimescale / 4), 8
	for i := range samples {
		last := i
		for j := i + 1; samples[i].duration > hold && j < min(i+1+maxReorder, len(samples)); j++ {
			if shown[j] < shown[i] {
				last = j
			}
		}
		if held, brief := &samples[i], &samples[last]; held.duration > times*brief.duration {
			held.duration, brief.duration = brief.duration, held.duration
		}
	}
}
