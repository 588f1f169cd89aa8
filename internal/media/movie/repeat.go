package movie

import (
	"slices"

	"origin/internal/media"
	"origin/internal/media/codec"
)

// A decoder of reordered video keeps its last few pictures back until it is given more.
// Where pictures are seconds apart, a player may have no more in its buffer, and then it
// waits for ever: hls.js does not end a stream before it has shown a picture. So such a
// fragment repeats some of its samples at its very end, for a unit of time each.

const (
	// maxHeldBack is how long the pictures that a decoder keeps back may last.
	maxHeldBack = 2 * codec.Second
	// maxRepeated bounds the bytes that are added to a fragment.
	maxRepeated = 4 << 20
	// usualReorder is taken for video that is reordered, and whose headers do not say how far.
	usualReorder = 2
)

// A tail describes the end of a fragment that is a whole GOP.
type tail struct {
	part     int
	heldFrom codec.Time // when the first picture is shown that a decoder keeps back
	depth    int        // how many it keeps back
	pictures int
	size     int // of their samples
}

// noteTail is called for a fragment that holds all the frames of a key cut.
func (t *videoTrack) noteTail(w *window, size int) {
	frames := w.frames[t.Number]
	if t.depthOf != t.config {
		t.depthOf, t.depth = t.config, t.config.ReorderDepth()
	}
	depth := t.depth
	if t.Delay > 0 {
		depth = max(depth, usualReorder)
	}
	if depth == 0 {
		return
	}
	held := frames[max(len(frames)-depth-1, 0)].at
	// Whether a cut is the last with pictures shows only later, so the latest is always kept.
	if n := len(t.tails); n > 0 && w.from-t.tails[n-1].heldFrom <= maxHeldBack {
		t.tails = t.tails[:n-1]
	}
	t.tails = append(t.tails, tail{part: w.part, heldFrom: held, depth: depth, pictures: len(frames), size: size})
}

// repeat adds the repeated samples, once the fragments have their times. In mid-title they
// are the key frame. At the end they are the whole GOP, whose last picture must stay up.
func (t *videoTrack) repeat(m *media.Movie, sizes Sizes) {
	for _, tail := range t.tails {
		f := &t.Fragments[tail.part]
		end, _ := t.Before(tail.part + 1)
		run, size := media.Run{Part: tail.part, Take: 1}, int(f.KeySize)
		if end == t.End {
			run.Take, size = tail.pictures, tail.size
		}
		times := (tail.depth + run.Take - 1) / run.Take
		header := sizes.Header(codec.Video, tail.pictures+times*run.Take) - sizes.Header(codec.Video, tail.pictures)
		added := header + times*size
		goesOn := tail.part+1 < len(m.Parts) && !m.Parts[tail.part+1].Key && end != t.End
		if end-tail.heldFrom <= maxHeldBack || added > maxRepeated || int(f.Size)+added > media.MaxChunk/2 ||
			goesOn || t.open && end != t.End { // later pictures would refer to the wrong ones
			continue
		}
		f.Size, f.DataOffset = f.Size+int32(added), f.DataOffset+int32(header)
		t.Runs = append(t.Runs, media.Run{Part: tail.part, Take: tail.pictures})
		for range times {
			t.Runs = append(t.Runs, run)
		}
	}
	slices.SortStableFunc(t.Runs, func(a, b media.Run) int { return a.Part - b.Part })
}
