package movie

import (
	"slices"

	"origin/internal/media"
	"origin/internal/media/codec"
)

const (
	// still is how long a picture is shown before players of MPEG-TS, who have to guess
	// the duration of a segment's last picture, go visibly wrong.
	still = codec.Second + nearby
	// maxDelay bounds the reordering that an edit list makes up for. hls.js does not
	// read edit lists, so more is expressed by negative composition offsets, and so is
	// any where there are periods, at which it would leave a gap. Those offsets are
	// not used throughout, since ffmpeg shows such video late by their amount.
	maxDelay = codec.Second / 4
)

type videoTrack struct {
	media.MovieTrack
	config *codec.Config // of the period

	pictures int
	latest   codec.Time   // when the last of them is shown
	longest  codec.Time   // the most time between two
	recent   []codec.Time // when those of the last second are shown
	maxRate  float64
	order    []codec.Time
	open     bool // some GOP has pictures that are shown before its key frame

	tails   []tail
	depth   int // of reordering, as depthOf declares it
	depthOf *codec.Config
}

// survey takes note of the times of a cut's pictures.
func (t *videoTrack) survey(frames []frame, key bool) {
	if !key {
		t.recent = nil // its pictures interleave with those of the cut before
	}
	t.order = t.order[:0]
	for _, f := range frames {
		t.order = append(t.order, f.at)
	}
	slices.Sort(t.order)
	t.open = t.open || key && len(frames) > 0 && t.order[0] < frames[0].at
	for i, at := range t.order {
		t.Delay = max(t.Delay, at-frames[i].at)
		if t.pictures++; t.pictures > 1 && at > 0 {
			t.longest = max(t.longest, at-t.latest)
		}
		t.latest = at

		t.recent = append(t.recent, at)
		for len(t.recent) > 2 && at-t.recent[1] >= codec.Second {
			t.recent = t.recent[1:]
		}
		if span := at - t.recent[0]; span >= codec.Second {
			t.maxRate = max(t.maxRate, float64(len(t.recent)-1)*float64(codec.Second)/float64(span))
		}
	}
}

// add appends the fragment of a window.
func (t *videoTrack) add(b *Builder, w *window, events int) {
	frames := w.frames[t.Number]
	if !w.last {
		// What is shown in the window may refer to a picture that is shown after it.
		n := len(frames)
		for n > 1 && frames[n-1].at >= w.until {
			n--
		}
		frames = frames[:n]
		t.Runs = append(t.Runs, media.Run{Part: w.part, Take: n})
	}
	if len(frames) == 0 {
		t.Fragments = append(t.Fragments, media.Fragment{})
		return
	}

	if t.config == nil && frames[0].config != nil {
		t.config = frames[0].config
		t.Periods = slices.Repeat([]media.TrackPeriod{{Config: *t.config}}, len(b.movie.Periods))
	}
	f := media.Fragment{Start: w.from, Events: events > 0}
	if t.config != nil {
		period := &t.Periods[len(t.Periods)-1]
		differs := func(f frame) bool { return f.config != nil && f.config != t.config && f.config.Record != period.Record }
		period.InBand = period.InBand || slices.ContainsFunc(frames, func(f frame) bool { return f.sets > 0 && differs(f) })
		f.InBand = period.InBand
	}

	header := events + b.Sizes.Header(codec.Video, len(frames))
	size := header
	f.DataOffset = clamp(header)
	for i, each := range frames {
		if f.InBand {
			each.size += each.sets
		}
		if size += each.size; i == 0 && w.key {
			f.KeySize = clamp(each.size)
		}
	}
	f.Size = clamp(size)
	if w.key && w.last && t.config != nil {
		t.noteTail(w, size-header)
	}
	t.Fragments = append(t.Fragments, f)
}

// finish has pictures stay on screen through the parts that have none. It reports
// whether the track can be decoded.
func (t *videoTrack) finish(m *media.Movie) bool {
	if t.Delay = t.Delay.Round(codec.Tick); t.Delay > maxDelay || len(m.Periods) > 1 {
		t.Delay = 0
	}
	m.Timing.Stills = t.longest > still || t.pictures == 1 && m.Duration > still
	m.Timing.SoundLast = m.Duration-t.End > 2*noticeable

	last := len(t.Fragments) - 1
	for t.Fragments[last].Size == 0 {
		last--
	}
	if t.End = t.End.Round(codec.Tick); m.Timing.SoundLast || t.End <= t.Fragments[last].Start+nearby {
		t.End = m.Duration
	}
	next := t.End
	for i := len(t.Fragments) - 1; i >= 0; i-- {
		if f := &t.Fragments[i]; f.Size == 0 {
			f.Start = next
		} else {
			next = f.Start
		}
	}
	// The first picture is shown from the start, wherever it lies.
	for i := range t.Fragments {
		if t.Fragments[i].Start = 0; t.Fragments[i].Size > 0 {
			break
		}
	}
	return t.config != nil
}
