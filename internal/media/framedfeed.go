package media

import (
	"cmp"
	"slices"

	"origin/internal/media/framed"
)

// A framedFeed reads the frames that some blocks list.
type framedFeed struct {
	src    Source
	tracks []Track
	sweeps []*sweep // by track; tracks that are interleaved share one
	queues []queue
}

// A sweep is frames in the order in which they are read.
type sweep struct {
	stops []stop
	in    *framed.Cursor
}

// A stop is a frame in a sweep.
type stop struct {
	framed.Frame
	track int
	until int64 // the end of the request that holds it
}

func openFramedFeed(src Source, s *Stream, recipes []recipe) (*framedFeed, error) {
	sweeps, ok := planSweeps(s, recipes, src.Size())
	if !ok {
		return nil, errDamagedIndex
	}
	return &framedFeed{src: src, tracks: s.Tracks, sweeps: sweeps, queues: make([]queue, len(s.Tracks))}, nil
}

func (f *framedFeed) close() {
	for i, w := range f.sweeps {
		if w.in != nil {
			w.in.Close()
			w.in = nil
		}
		f.queues[i].clear()
	}
}

func (f *framedFeed) next(track int) (*queue, error) {
	q, w := &f.queues[track], f.sweeps[track]
	if w.in == nil {
		w.in = framed.NewCursor(f.src)
	}
	for ; q.len() == 0; w.stops = w.stops[1:] {
		at := &w.stops[0]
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

// planSweeps returns a sweep for each track, or false if a recipe is unsound.
// They are all the same one, unless that would read much that is not needed or
// hold much of one track while it waits for another.
func planSweeps(s *Stream, recipes []recipe, sourceSize int64) (sweeps []*sweep, ok bool) {
	total := 0
	for _, r := range recipes {
		for _, p := range r.parts {
			total += min(p.samples, len(p.frames))
		}
	}
	all, shared := make([]stop, 0, total), true
	leading := make([][]stop, len(recipes))
	for track := range s.Tracks {
		first := len(all)
		for n, r := range recipes {
			start := len(all)
			if all, ok = appendStops(all, &r.parts[track], &s.Tracks[track], track, sourceSize); !ok {
				return nil, false
			}
			if track == 0 {
				leading[n] = all[start:]
			}
			shared = shared && interleaved(leading[n], all[start:])
		}
		sweeps = append(sweeps, &sweep{stops: all[first:]})
		shared = shared && slices.IsSortedFunc(all[first:], byOffset)
	}

	if shared {
		slices.SortStableFunc(all, byOffset)
		sweeps = slices.Repeat([]*sweep{{stops: all}}, len(sweeps))
	}
	for _, w := range slices.Compact(slices.Clone(sweeps)) {
		w.divide()
	}
	return sweeps, true
}

func byOffset(a, b stop) int { return cmp.Compare(a.Offset, b.Offset) }

func appendStops(stops []stop, p *part, t *Track, track int, sourceSize int64) ([]stop, bool) {
	want := len(stops) + p.samples
	for r := framed.NewReader([]byte(p.frames)); r.Next(); {
		if r.Description < 0 || r.Description >= len(t.descriptions) {
			return nil, false
		}
		description := &t.descriptions[r.Description]
		inSource := r.Size > 0 && r.Offset >= 0 && r.Offset <= sourceSize-int64(r.Size)
		if !inSource || r.Growth < 0 || r.Growth > description.MaxSize()-description.Size(r.Size, r.Sync) {
			return nil, false
		}
		stops = append(stops, stop{Frame: r.Frame, track: track})
	}
	return stops, len(stops) == want
}

// interleaved reports whether two tracks' frames of a block lie together. A
// muxer may write a second or so of each track in turn.
func interleaved(leading, other []stop) bool {
	if len(leading) == 0 || len(other) == 0 {
		return true
	}
	start, end := leading[0].Offset, leading[len(leading)-1].End()
	reach := 1<<20 + 3*min(end-start, MaxRun)
	return other[0].Offset >= start-reach && other[len(other)-1].End() <= end+reach
}

// divide parts the sweep into requests, wherever it goes back or far ahead.
func (w *sweep) divide() {
	for i := len(w.stops) - 1; i >= 0; i-- {
		at := &w.stops[i]
		if at.until = at.End(); i+1 < len(w.stops) {
			if next := &w.stops[i+1]; next.Offset >= at.End() && next.Offset-at.End() <= framed.MaxSkip {
				at.until = next.until
			}
		}
	}
}

// framedSourceBytes returns how much a framedFeed reads for some blocks.
func framedSourceBytes(s *Stream, recipes []recipe, sourceSize int64) (n int64) {
	sweeps, _ := planSweeps(s, recipes, sourceSize)
	for _, w := range slices.Compact(sweeps) {
		for i, at := range w.stops {
			if i == 0 || w.stops[i-1].until == w.stops[i-1].End() {
				n += at.until - at.Offset
			}
		}
	}
	return n
}
