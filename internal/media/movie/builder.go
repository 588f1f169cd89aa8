// Package movie places the samples of a source on one timeline without gaps, as
// fragmented MP4 needs them.
//
// It follows the segmenter's cuts. Each picture is shown until the next, silence
// stands in for missing audio, and a change of format starts a new period.
package movie

import (
	"origin/internal/media"
	"origin/internal/media/codec"
	"origin/internal/media/segment"
)

const (
	// nearby is how far apart two things may be and count as simultaneous, such as the
	// starts of two tracks, or a key frame and a change of the audio's format.
	nearby = 100 * codec.Millisecond
	// settling is how much audio a decoder needs before it gives the right samples.
	settling = 40 * codec.Millisecond
	// noticeable is how far one track may start from another before it counts in
	// media.Timing. Players bridge less. An end counts from twice that.
	noticeable = codec.Second / 2
)

// Sizes are what a muxer makes of samples.
type Sizes interface {
	// Sample returns a sample's size, and how much its parameter sets would add.
	Sample(t *media.Track, s *media.Sample) (size, sets int)
	// Events returns the size of what stands for some timed metadata.
	Events(samples []*media.Sample) int
	// Header returns how much comes before the n samples of a fragment.
	Header(kind codec.Kind, n int) int
}

// Options describe a source.
type Options struct {
	Tracks  []media.Track // by number
	Present []bool        // by track: it has samples
	// Shown is, by track, what an edit list lets be seen or heard. It may be nil.
	Shown []Interval
	// OwnZero says that the source's times count from its start, as they do in any
	// container but MPEG-TS.
	OwnZero          bool
	NominalDurations bool // as in media.Movie
	Sizes            Sizes
}

// An Interval is the times [From, Until) on a source's clock. An empty one is all time.
type Interval struct{ From, Until codec.Time }

// A Builder makes a media.Movie. It works one cut behind the segmenter, as a cut
// ends where the next begins.
type Builder struct {
	Options
	movie  media.Movie
	video  *videoTrack // nil if there is none
	audio  []*audioTrack
	blocks int
	clock  codec.Time // the last cut's start on the streams' clock, without wraps
	begins codec.Time // when the first sample is presented

	current, next cut
}

// A cut is what matters here of a segment.Cut. Its times are the movie's.
type cut struct {
	block  int
	key    bool
	start  codec.Time
	frames [][]frame // by track number
	events int       // bytes
}

type frame struct {
	at, duration codec.Time
	size, sets   int
	config       *codec.Config // nil if it is unknown
	hidden       bool          // by an edit list
}

// NewBuilder returns a Builder that has seen no cut.
func NewBuilder(o Options) *Builder {
	b := &Builder{Options: o, movie: media.Movie{NominalDurations: o.NominalDurations}}
	b.current.frames, b.next.frames = make([][]frame, len(o.Tracks)), make([][]frame, len(o.Tracks))
	for i := range o.Tracks {
		switch t, kind := (media.MovieTrack{Number: i}), o.Tracks[i].Kind(); {
		case !o.Present[i]:
		case kind == codec.Video:
			b.video = &videoTrack{MovieTrack: t}
		case kind == codec.Audio:
			b.audio = append(b.audio, &audioTrack{MovieTrack: t})
		}
	}
	return b
}

// Add takes the next cut, and leaves its samples where they are.
func (b *Builder) Add(c *segment.Cut) {
	if b.blocks == 0 {
		b.clock = (c.Start + c.Shift).Sub(0)
		b.movie.Zero = b.zero(c)
		b.movie.FirstKey = b.clock - b.movie.Zero
	}
	b.current, b.next = b.next, b.current
	b.read(c)
	if b.blocks++; b.blocks > 1 {
		b.place(&b.current, &b.next)
	}
}

// zero returns where the movie starts on the streams' clock: with its first picture,
// unless sound or the source's own timeline starts well before that.
func (b *Builder) zero(first *segment.Cut) codec.Time {
	// This is from the first cut's start.
	start := func(track int, at codec.Time) codec.Time {
		if shown := b.shown(track); shown.From < shown.Until {
			at = max(at, shown.From)
		}
		return at.Sub(first.Start)
	}
	picture := start(0, first.Start)
	zero := picture
	for _, t := range b.audio {
		if q := &first.Samples[t.Number]; q.Len() > 0 {
			if sound := start(t.Number, q.Head().PTS); sound < picture-nearby {
				zero = min(zero, sound)
			}
		}
	}
	b.movie.Timing.SoundFirst = b.video != nil && picture-zero > noticeable
	if late := zero + first.Start; b.OwnZero && (late < 0 && late > -noticeable || late > nearby && late <= segment.MaxLateStart) {
		zero, b.begins = -first.Start, late
	}
	return b.clock + zero
}

func (b *Builder) shown(track int) Interval {
	if b.Shown == nil {
		return Interval{}
	}
	return b.Shown[track]
}

// read fills in b.next.
func (b *Builder) read(c *segment.Cut) {
	b.clock += (c.Start + c.Shift).Sub(b.clock)
	next := &b.next
	next.block, next.key, next.start, next.events = b.blocks, c.Key, b.clock-b.movie.Zero, 0
	for i := range b.Tracks {
		samples := c.Samples[i].All()
		if next.frames[i] = next.frames[i][:0]; b.Tracks[i].Kind() == codec.Metadata {
			next.events += b.Sizes.Events(samples)
			continue
		}
		for _, s := range samples {
			next.frames[i] = append(next.frames[i], b.frameOf(i, s, next.start+(s.PTS+c.Shift).Sub(b.clock)))
		}
	}

	earliest := codec.Time(0)
	if b.blocks > 0 {
		earliest = b.current.start + codec.Millisecond
	}
	if b.video != nil {
		b.video.survey(next.frames[0], c.Key)
		if b.blocks > 0 {
			earliest += codec.Time(len(b.current.frames[0])) * codec.Tick // each picture lasts a tick or more
		}
		for _, f := range next.frames[0] {
			next.start = min(next.start, f.at)
		}
	}
	if next.start = max(next.start, earliest).Round(codec.Tick); b.blocks == 0 {
		next.start = 0
	}
}

func (b *Builder) frameOf(track int, s *media.Sample, at codec.Time) frame {
	t, f := &b.Tracks[track], frame{at: at, duration: s.Duration, config: s.Config}
	f.size, f.sets = b.Sizes.Sample(t, s)
	if t.Kind() == codec.Audio {
		if f.config == nil || f.config.SampleRate <= 0 {
			return frame{at: at, hidden: true}
		}
		f.duration = b.movie.SoundDuration(s, f.config)
		f.hidden = f.duration <= 0 || f.size <= 0
	}

	shownFor := f.duration
	if shown := b.shown(track); shown.From < shown.Until {
		shownFor = min(shownFor, max(shown.Until, s.PTS)-s.PTS)
		// Audio from before an edit is left out, but for what a decoder settles on. HLS
		// players read no edit list, and would play the rest out of step by its length.
		early := t.Kind() == codec.Audio && s.PTS+f.duration+settling <= shown.From
		f.hidden = f.hidden || early || s.PTS >= shown.Until
	}
	if !f.hidden {
		b.movie.Duration = max(b.movie.Duration, at+shownFor)
		if t.Kind() == codec.Video {
			b.video.End = max(b.video.End, at+shownFor)
		}
	}
	return f
}

// Finish returns the movie of a source with the given blocks, which media.Movie.Finish
// has yet to complete. It leaves out the audio tracks of which no frame can be decoded,
// and returns nil if that leaves none, or the video is such a track.
func (b *Builder) Finish(blocks []media.Block) *media.Movie {
	m := &b.movie
	least := b.next.start + codec.Millisecond
	if b.video != nil {
		least += codec.Time(len(b.next.frames[0])) * codec.Tick
	}
	m.Duration = max(m.Duration, least).Round(codec.Tick)
	b.place(&b.next, nil)

	for i := range m.Parts {
		p := &m.Parts[i]
		p.OpensSegment = p.OpensSegment || blocks[p.Block].OpensSegment
	}
	if b.video != nil && b.video.pictures > 0 {
		if !b.video.finish(m) {
			return nil
		}
		b.video.repeat(m, b.Sizes)
		m.Tracks = append(m.Tracks, b.video.MovieTrack)
	} else {
		m.Timing = media.Timing{SoundMissing: m.Timing.SoundMissing}
	}
	for _, t := range b.audio {
		if t.config != nil {
			t.End = t.cursor
			m.Timing.SoundMissing = m.Timing.SoundMissing || t.longestSilence > noticeable || t.silence > 2*noticeable
			m.Tracks = append(m.Tracks, t.MovieTrack)
		}
	}
	if len(m.Tracks) == 0 {
		return nil
	}
	return new(*m) // a copy, which does not keep the Builder alive
}

// MaxFrameRate returns the highest frame rate that the video keeps up for a second.
func (b *Builder) MaxFrameRate() float64 {
	if b.video == nil {
		return 0
	}
	return b.video.maxRate
}
