package movie

import (
	"slices"

	"origin/internal/media"
	"origin/internal/media/codec"
)

// lasting is how many audio frames in a row show that a format has changed. Fewer
// are taken for damage, and are left out.
const lasting = 8

// A window is the time [from, until) of a cut that becomes one part.
type window struct {
	*cut
	next        *cut // nil at the end
	part        int
	from, until codec.Time
	last        bool // of its cut
}

// place divides a cut into parts: one, and one more wherever the audio changes format.
func (b *Builder) place(c, next *cut) {
	m := &b.movie
	end := m.Duration
	if next != nil {
		end = next.start
	}
	for w := (window{cut: c, next: next, from: c.start}); !w.last; w.from = w.until {
		w.part, w.until = len(m.Parts), end
		opens := w.part == 0
		if b.mayOpenPeriod(c) {
			opens = b.adopt(&w) || opens || w.from > c.start
		}
		if opens {
			b.openPeriod(w.from)
		}
		if b.mayOpenPeriod(c) {
			w.until = b.nextChange(&w)
		}
		w.last = w.until == end
		m.Parts = append(m.Parts, media.Part{Block: c.block, Period: len(m.Periods) - 1, Start: w.from, Key: c.key, OpensSegment: opens})
		b.addFragments(&w)
	}
}

func (b *Builder) mayOpenPeriod(c *cut) bool {
	return (c.key || c.block == 0) && len(b.movie.Periods) < media.MaxPeriods
}

// adopt gives each track the format that it has at the start of a window, and reports
// whether any has changed.
func (b *Builder) adopt(w *window) (changed bool) {
	if v := b.video; v != nil && len(w.frames[0]) > 0 {
		if config := w.frames[0][0].config; config != nil && v.config != nil && !v.config.Continues(config) {
			v.config, changed = config, true
		}
	}
	for _, t := range b.audio {
		i := slices.IndexFunc(w.frames[t.Number], func(f frame) bool { return f.at >= w.from+nearby })
		if i >= 0 && t.changesAt(w, i) {
			t.config, changed = w.frames[t.Number][i].config, true
		}
	}
	return changed
}

// nextChange returns when an audio track next changes format, or else the window's end.
func (b *Builder) nextChange(w *window) codec.Time {
	until := w.until
	for _, t := range b.audio {
		if t.config == nil {
			t.begin(b, w)
		}
		for i, f := range w.frames[t.Number] {
			if f.at > w.from+nearby && f.at < min(until, w.until-nearby) && t.changesAt(w, i) {
				until = f.at.Round(codec.Tick)
			}
		}
	}
	return until
}

// changesAt reports whether a track has a new format from its ith frame in a window's cut.
func (t *audioTrack) changesAt(w *window, i int) bool {
	frames := w.frames[t.Number]
	return t.config != nil && !frames[i].hidden && !t.config.Continues(frames[i].config) && t.lastsFrom(w, i)
}

// lastsFrom reports whether the format of the ith frame is kept up by those after it.
func (t *audioTrack) lastsFrom(w *window, i int) bool {
	frames := w.frames[t.Number][i:]
	if len(frames) < lasting && w.next != nil {
		frames = slices.Concat(frames, w.next.frames[t.Number])
	}
	other := func(f frame) bool { return f.config == nil || !frames[0].config.Continues(f.config) }
	return len(frames) >= lasting && !slices.ContainsFunc(frames[:lasting], other)
}

func (b *Builder) openPeriod(at codec.Time) {
	b.movie.Periods = append(b.movie.Periods, at)
	if v := b.video; v != nil && v.config != nil {
		v.Periods = append(v.Periods, media.TrackPeriod{Config: *v.config})
	}
	for _, t := range b.audio {
		if t.config != nil {
			t.Periods = append(t.Periods, media.TrackPeriod{Config: *t.config})
			t.cursor = t.cursor.Round(max(codec.Second/codec.Time(t.config.SampleRate), 1))
		}
	}
}

// addFragments gives every track its fragment of a part. The first carries the events.
func (b *Builder) addFragments(w *window) {
	events := 0
	if w.from == w.start {
		events = w.events
	}
	if b.video != nil {
		b.video.add(b, w, events)
		events = 0
	}
	for _, t := range b.audio {
		if t.config == nil {
			t.begin(b, w)
		}
		if t.config != nil {
			t.add(b.Sizes, w, events)
		}
		events = 0
	}
}

// clamp keeps a size within a Fragment's fields. One that is so large fails the movie.
func clamp(size int) int32 { return int32(min(size, media.MaxChunk+1)) }
