package movie

import (
	"slices"

	"origin/internal/media"
	"origin/internal/media/codec"
)

// maxJitter is how far frames may stray from their timestamps, if that is more than a
// frame and a half. Beyond it, silence is added or frames are left out.
const maxJitter = 30 * codec.Millisecond

// An audioTrack lays frames end to end, since that is how a player plays them.
type audioTrack struct {
	media.MovieTrack
	config *codec.Config // of the period; nil before the first frame
	cursor codec.Time    // when the frames so far end

	quiet struct { // the silent frame of a config
		config   *codec.Config
		size     int
		duration codec.Time
	}
	silence        codec.Time // since the last frame of the source
	excused        codec.Time // of that: nothing is missing before any track begins
	longestSilence codec.Time // before any such frame

	// These describe the fragment being made.
	runs          []media.Run
	samples, size int
}

// begin starts a track at its first frame, if a window's cut has that, with silence in
// all the parts before.
func (t *audioTrack) begin(b *Builder, w *window) {
	frames := w.frames[t.Number]
	first := slices.IndexFunc(frames, func(f frame) bool { return !f.hidden })
	if first < 0 {
		return
	}
	for i := first; i < min(first+lasting, len(frames)); i++ {
		if !frames[i].hidden && t.lastsFrom(w, i) {
			first = i
			break
		}
	}
	f := &frames[first]
	t.config, t.cursor = f.config, f.at.Round(max(codec.Second/codec.Time(f.config.SampleRate), 1))
	t.Periods = slices.Repeat([]media.TrackPeriod{{Config: *t.config}}, len(b.movie.Periods))
	if _, d := t.silentFrame(); t.cursor > 0 && d > 0 {
		t.cursor -= (t.cursor + d - 1) / d * d
	}
	t.Delay = max(-t.cursor, 0)
	t.excused = max(b.begins, 0)

	for part := range w.part {
		until := w.from
		if part+1 < w.part {
			until = b.movie.Parts[part+1].Start
		}
		start := t.open(part)
		t.fill(min(until, f.at))
		t.close(b.Sizes, start, 0)
		t.Runs = append(t.Runs, t.runs...)
	}
}

// add appends the fragment of a window.
func (t *audioTrack) add(sizes Sizes, w *window, events int) {
	frames, start := w.frames[t.Number], t.open(w.part)
	resumes := w.until // when the source's audio goes on
	if w.next != nil && len(w.next.frames[t.Number]) > 0 {
		resumes = min(resumes, w.next.frames[t.Number][0].at)
	}
	for _, f := range frames {
		if !w.last && f.at+codec.Tick >= w.until {
			break
		}
		taken := w.from > w.start && f.at+codec.Tick < w.from // by the window before
		slack := max(f.duration*3/2, maxJitter)
		if taken || f.hidden || !t.config.Continues(f.config) || t.cursor-f.at > slack {
			t.beforeTake().Skip++
			continue
		}
		if f.at-t.cursor > slack || t.silence > 0 || t.cursor < 0 {
			t.fill(f.at)
		}
		t.take(&f)
	}
	if _, d := t.silentFrame(); resumes-t.cursor > max(d*3/2, maxJitter) || t.silence > 0 {
		t.fill(resumes)
	}
	t.close(sizes, start, events)
	if whole := (media.Run{Part: w.part, Take: len(frames)}); len(t.runs) > 1 || t.runs[0] != whole {
		t.Runs = append(t.Runs, t.runs...)
	}
}

func (t *audioTrack) silentFrame() (size int, duration codec.Time) {
	if q := &t.quiet; q.config != t.config {
		frame, d := t.config.Silence()
		q.config, q.size, q.duration = t.config, len(frame), d
	}
	return t.quiet.size, t.quiet.duration
}

func (t *audioTrack) open(part int) (start codec.Time) {
	t.runs, t.samples, t.size = append(t.runs[:0], media.Run{Part: part}), 0, 0
	return t.cursor
}

// beforeTake returns the run that the next frame to be taken will belong to.
func (t *audioTrack) beforeTake() *media.Run {
	if last := t.runs[len(t.runs)-1]; last.Take > 0 {
		t.runs = append(t.runs, media.Run{Part: last.Part})
	}
	return &t.runs[len(t.runs)-1]
}

// fill adds the silent frames that bring the cursor nearest to a time.
func (t *audioTrack) fill(until codec.Time) {
	size, d := t.silentFrame()
	if d <= 0 || until-t.cursor <= d/2 {
		return
	}
	n := (until - t.cursor + d/2) / d
	t.beforeTake().Silence += int(n)
	t.samples, t.size, t.cursor, t.silence = t.samples+int(n), t.size+int(n)*size, t.cursor+n*d, t.silence+n*d
}

func (t *audioTrack) take(f *frame) {
	t.runs[len(t.runs)-1].Take++
	t.samples, t.size, t.cursor = t.samples+1, t.size+f.size, t.cursor+f.duration
	t.longestSilence, t.silence, t.excused = max(t.longestSilence, t.silence-t.excused), 0, 0
}

func (t *audioTrack) close(sizes Sizes, start codec.Time, events int) {
	f := media.Fragment{Start: start, Events: events > 0}
	if t.samples > 0 {
		header := events + sizes.Header(codec.Audio, t.samples)
		f.Size, f.DataOffset = clamp(header+t.size), clamp(header)
	}
	t.Fragments = append(t.Fragments, f)
}
