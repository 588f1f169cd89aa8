package sampletable

import (
	"cmp"
	"slices"

	"origin/internal/media"
)

// A readPlan lists frames in the order in which they are read.
type readPlan struct {
	frames []plannedFrame
	in     *Cursor
}

// A plannedFrame is a frame in a readPlan.
type plannedFrame struct {
	media.Frame
	track int
	until int64 // the end of the request that holds it
}

// planReads returns a plan for each track, or false if the refs are invalid. The
// tracks share one plan, unless that would read much that is not needed or hold
// much of one track while it waits for another.
func planReads(s *media.Stream, refs []media.SampleRefs, sourceSize int64) (plans []*readPlan, ok bool) {
	total := 0
	for _, r := range refs {
		for _, p := range r.Tracks {
			total += min(p.Samples, len(p.Table))
		}
	}
	all, shared := make([]plannedFrame, 0, total), true
	leading := make([][]plannedFrame, len(refs))
	for track := range s.Tracks {
		first := len(all)
		for n, r := range refs {
			start := len(all)
			if all, ok = appendFrames(all, &r.Tracks[track], &s.Tracks[track], track, sourceSize); !ok {
				return nil, false
			}
			if track == 0 {
				leading[n] = all[start:]
			}
			shared = shared && interleaved(leading[n], all[start:])
		}
		plans = append(plans, &readPlan{frames: all[first:]})
		shared = shared && slices.IsSortedFunc(all[first:], byOffset)
	}

	if shared {
		slices.SortStableFunc(all, byOffset)
		plans = slices.Repeat([]*readPlan{{frames: all}}, len(plans))
	}
	for _, plan := range slices.Compact(slices.Clone(plans)) {
		plan.divide()
	}
	return plans, true
}

func byOffset(a, b plannedFrame) int { return cmp.Compare(a.Offset, b.Offset) }

func appendFrames(frames []plannedFrame, p *media.TrackRefs, t *media.Track, track int, sourceSize int64) ([]plannedFrame, bool) {
	want := len(frames) + p.Samples
	for r := media.NewTableReader([]byte(p.Table)); r.Next(); {
		if r.Description < 0 || r.Description >= len(t.Descriptions) {
			return nil, false
		}
		inSource := r.Size > 0 && r.Offset >= 0 && r.Offset <= sourceSize-int64(r.Size)
		if !inSource || r.Size > t.Descriptions[r.Description].MaxSize() {
			return nil, false
		}
		frames = append(frames, plannedFrame{Frame: r.Frame, track: track})
	}
	return frames, len(frames) == want
}

// interleaved reports whether two tracks' frames of a block lie together. A
// muxer may write a second or so of each track in turn.
func interleaved(leading, other []plannedFrame) bool {
	if len(leading) == 0 || len(other) == 0 {
		return true
	}
	start, end := leading[0].Offset, leading[len(leading)-1].End()
	reach := 1<<20 + 3*min(end-start, media.MaxChunk)
	return other[0].Offset >= start-reach && other[len(other)-1].End() <= end+reach
}

// divide splits the plan into requests, wherever it goes back or far ahead.
func (plan *readPlan) divide() {
	for i := len(plan.frames) - 1; i >= 0; i-- {
		at := &plan.frames[i]
		if at.until = at.End(); i+1 < len(plan.frames) {
			if next := &plan.frames[i+1]; next.Offset >= at.End() && next.Offset-at.End() <= MaxSkip {
				at.until = next.until
			}
		}
	}
}

// SourceBytes returns how much a Demuxer reads for some blocks.
func SourceBytes(s *media.Stream, refs []media.SampleRefs, sourceSize int64) (n int64) {
	plans, _ := planReads(s, refs, sourceSize)
	for _, plan := range slices.Compact(plans) {
		for i, at := range plan.frames {
			if i == 0 || plan.frames[i-1].until == plan.frames[i-1].End() {
				n += at.until - at.Offset
			}
		}
	}
	return n
}
