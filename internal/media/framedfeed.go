package media

import (
	"cmp"
	"slices"

	"origin/internal/media/demux/sampletable"
)

// A tableDemuxer reads the frames that some blocks list.
type tableDemuxer struct {
	src    Source
	tracks []Track
	plans  []*readPlan // by track; tracks that are interleaved share one
	queues []queue
}

// A read plan is frames in the order in which they are read.
type readPlan struct {
	frames []plannedFrame
	in     *sampletable.Cursor
}

// A stop is a frame in a read plan.
type plannedFrame struct {
	sampletable.Frame
	track int
	until int64 // the end of the request that holds it
}

func openTableDemuxer(src Source, s *Stream, refs []sampleRefs) (*tableDemuxer, error) {
	plans, ok := planReads(s, refs, src.Size())
	if !ok {
		return nil, errDamagedIndex
	}
	return &tableDemuxer{src: src, tracks: s.Tracks, plans: plans, queues: make([]queue, len(s.Tracks))}, nil
}

func (f *tableDemuxer) close() {
	for i, w := range f.plans {
		if w.in != nil {
			w.in.Close()
			w.in = nil
		}
		f.queues[i].clear()
	}
}

func (f *tableDemuxer) next(track int) (*queue, error) {
	q, w := &f.queues[track], f.plans[track]
	if w.in == nil {
		w.in = sampletable.NewCursor(f.src)
	}
	for ; q.len() == 0; w.frames = w.frames[1:] {
		at := &w.frames[0]
		data, err := w.in.Read(at.Offset, at.Size, at.until)
		if err != nil {
			return nil, err
		}
		description := &f.tracks[at.track].descriptions[at.Description]
		s := newFrameSample(&at.Frame, description, description.Size(at.Size, at.Sync)+at.Growth)
		var slack int
		if s.Data, slack = description.Append(s.Data, data, at.Sync); len(s.Data)+slack != s.size {
			return nil, ErrMismatch
		}
		f.queues[at.track].push(s)
	}
	return q, nil
}

// planReads returns a read plan for each track, or false if a block's sample references is unsound.
// They are all the same one, unless that would read much that is not needed or
// hold much of one track while it waits for another.
func planReads(s *Stream, refs []sampleRefs, sourceSize int64) (plans []*readPlan, ok bool) {
	total := 0
	for _, r := range refs {
		for _, p := range r.tracks {
			total += min(p.samples, len(p.frames))
		}
	}
	all, shared := make([]plannedFrame, 0, total), true
	leading := make([][]plannedFrame, len(refs))
	for track := range s.Tracks {
		first := len(all)
		for n, r := range refs {
			start := len(all)
			if all, ok = appendFrames(all, &r.tracks[track], &s.Tracks[track], track, sourceSize); !ok {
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
	for _, w := range slices.Compact(slices.Clone(plans)) {
		w.divide()
	}
	return plans, true
}

func byOffset(a, b plannedFrame) int { return cmp.Compare(a.Offset, b.Offset) }

func appendFrames(frames []plannedFrame, p *trackRefs, t *Track, track int, sourceSize int64) ([]plannedFrame, bool) {
	want := len(frames) + p.samples
	for r := sampletable.NewReader([]byte(p.frames)); r.Next(); {
		if r.Description < 0 || r.Description >= len(t.descriptions) {
			return nil, false
		}
		description := &t.descriptions[r.Description]
		inSource := r.Size > 0 && r.Offset >= 0 && r.Offset <= sourceSize-int64(r.Size)
		if !inSource || r.Growth < 0 || r.Growth > description.MaxSize()-description.Size(r.Size, r.Sync) {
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
	reach := 1<<20 + 3*min(end-start, MaxRun)
	return other[0].Offset >= start-reach && other[len(other)-1].End() <= end+reach
}

// divide parts the read plan into requests, wherever it goes back or far ahead.
func (w *readPlan) divide() {
	for i := len(w.frames) - 1; i >= 0; i-- {
		at := &w.frames[i]
		if at.until = at.End(); i+1 < len(w.frames) {
			if next := &w.frames[i+1]; next.Offset >= at.End() && next.Offset-at.End() <= sampletable.MaxSkip {
				at.until = next.until
			}
		}
	}
}

// framedSourceBytes returns how much a tableDemuxer reads for some blocks.
func framedSourceBytes(s *Stream, refs []sampleRefs, sourceSize int64) (n int64) {
	plans, _ := planReads(s, refs, sourceSize)
	for _, w := range slices.Compact(plans) {
		for i, at := range w.frames {
			if i == 0 || w.frames[i-1].until == w.frames[i-1].End() {
				n += at.until - at.Offset
			}
		}
	}
	return n
}
