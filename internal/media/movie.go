package media

import (
	"cmp"
	"slices"
	"time"

	"origin/internal/media/codec"
)

// A Movie is a source's tracks on one timeline that starts at zero and has no gaps,
// each divided into fragments at the same places. CMAF is made from it.
//
// Its output holds all tracks, so that one read of the source serves them all. A
// chunk is the first track's fragments of some parts, then the second's, and so on.
type Movie struct {
	Revision int        // of the muxer that measured the fragments
	Zero     codec.Time // what the streams' clock reads at the timeline's start
	Duration codec.Time
	// FirstKey is the time of the first key frame, from which MPEG-TS counts play
	// time. It is negative if an edit list hides that frame.
	FirstKey codec.Time
	// NominalDurations is set if the container times audio frames by when the next
	// begins, so that only the codec can say how long one lasts.
	NominalDurations bool
	Timing           Timing

	Periods []codec.Time // when each starts; a new one begins where a format changes
	Parts   []Part
	Tracks  []MovieTrack // the video, if there is any, and then the audio
	Chunks  []Span       // of parts; see Stream.Chunks
}

// Timing is what is irregular about a source's times. In MPEG-TS players get it wrong.
type Timing struct {
	SoundFirst   bool // the audio starts well before the video
	SoundLast    bool // or ends well after it
	SoundMissing bool // silence stands in for some of it
	Stills       bool // some pictures are shown for over a second
}

// A Part is the stretch of a movie that one block gives. A block in which a format
// changes gives several, and each of those repeats its pictures from the key frame.
type Part struct {
	Block, Period     int
	Start             codec.Time
	Key, OpensSegment bool

	chunkSourceBytes int64 // of the chunk that it opens, if it opens one
}

// A MovieTrack is a Track as a movie has it.
type MovieTrack struct {
	Number int // the Track's
	// Delay is what the track's own times are ahead of the movie's by: the priming of
	// audio, or the reordering of video. An edit list takes it off again.
	Delay     codec.Time
	End       codec.Time
	Periods   []TrackPeriod // by period of the movie
	Fragments []Fragment    // by part
	Runs      []Run         // by part, for the few that do not take their whole block

	// Segments are of parts, with offsets as in Fragments. A part without samples
	// belongs to the segment before it.
	Segments []Span
	Extents  []Extent // by chunk
}

// A TrackPeriod says how a track is decoded during a period.
type TrackPeriod struct {
	codec.Config
	InBand bool // the parameter sets change, so some fragments have their own
}

// A Fragment is what one track has in one part.
type Fragment struct {
	// Start is when its first sample is presented. It lasts until the next one's Start.
	Start  codec.Time
	Offset int64 // among the track's fragments, end to end
	Size   int32 // zero if the track has no samples here
	// DataOffset is where its samples begin. KeySize is the first one's, if that is a key frame.
	DataOffset, KeySize int32
	InBand              bool // its sync samples hold their parameter sets
	Events              bool // it holds the timed metadata of its block
}

// A Run is a step in making a fragment from a block's samples: some are passed
// over, silent frames are added, and then some are taken. Each run of video starts
// again from the block's first picture.
type Run struct{ Part, Skip, Silence, Take int }

// An Extent is the bytes [Start, End) of an output.
type Extent struct{ Start, End int64 }

// RunsOf returns the runs of a part, or none if it takes all the samples of its block.
func (t *MovieTrack) RunsOf(part int) []Run {
	search := func(part int) int {
		i, _ := slices.BinarySearchFunc(t.Runs, part, func(r Run, part int) int { return cmp.Compare(r.Part, part) })
		return i
	}
	return t.Runs[search(part):search(part+1)]
}

// Before returns the time and the bytes of the track before a part, which may be
// the one after the last.
func (t *MovieTrack) Before(part int) (codec.Time, int64) {
	if part < len(t.Fragments) {
		return t.Fragments[part].Start, t.Fragments[part].Offset
	}
	last := &t.Fragments[len(t.Fragments)-1]
	return t.End, last.Offset + int64(last.Size)
}

// SoundDuration returns how long an audio sample that c decodes lasts.
func (m *Movie) SoundDuration(s *Sample, c *codec.Config) codec.Time {
	const longestOpus, usualOpus = 120 * codec.Millisecond, 20 * codec.Millisecond
	switch {
	case !m.NominalDurations && s.Duration > 0:
		return s.Duration
	case c.FrameDuration > 0:
		return c.FrameDuration
	case c.Codec == codec.Opus && s.Duration > longestOpus:
		return usualOpus
	default:
		return s.Duration
	}
}

// Finish checks a movie whose parts are all placed and marked, and derives its segments
// and chunks. sourceBytes gives how much of the source a chunk is made from.
func (m *Movie) Finish(x *Index, sourceBytes func(chunk Span) int64) (valid bool) {
	m.Parts = slices.Clone(m.Parts) // without the spare capacity
	for i := range m.Tracks {
		m.Tracks[i].Fragments = slices.Clone(m.Tracks[i].Fragments)
	}
	if !m.valid(x) {
		return false
	}
	m.measure() // for the chunks, whose source bytes the second then adds up
	for _, chunk := range m.Chunks {
		m.Parts[chunk.First].chunkSourceBytes = sourceBytes(chunk)
	}
	m.measure()
	return true
}

// PartSize returns the bytes of all tracks in a part.
func (m *Movie) PartSize(part int) (size int64) {
	for i := range m.Tracks {
		size += int64(m.Tracks[i].Fragments[part].Size)
	}
	return size
}

// measure groups the parts into chunks and segments, and lays the fragments out.
func (m *Movie) measure() {
	chunks := make([]Span, 0, m.segments())
	for i, p := range m.Parts {
		size := m.PartSize(i)
		if i == 0 {
			chunks = append(chunks, Span{})
		}
		if last := chunks[len(chunks)-1]; size > 0 && last.Size > 0 && (m.opensSince(i) || last.Size+size > MaxChunk) {
			chunks = append(chunks, Span{First: i, Offset: last.Offset + last.Size, Start: p.Start.Duration()})
		}
		last := &chunks[len(chunks)-1]
		last.End, last.Size, last.SourceBytes = i+1, last.Size+size, last.SourceBytes+p.chunkSourceBytes
	}
	m.Chunks = timed(chunks, m.Duration.Duration())
	m.measureTracks()
}

// Resized returns the movie with the same segments and chunks, once resize has changed
// the sizes in a copy of each track's fragments. Those that are empty must stay so.
func (m *Movie) Resized(resize func(track int, fragments []Fragment)) *Movie {
	out := *m
	out.Tracks, out.Chunks = slices.Clone(m.Tracks), slices.Clone(m.Chunks)
	for i := range out.Tracks {
		out.Tracks[i].Fragments = slices.Clone(out.Tracks[i].Fragments)
		resize(i, out.Tracks[i].Fragments)
	}
	var offset int64
	for n := range out.Chunks {
		chunk := &out.Chunks[n]
		chunk.Offset = offset
		for part := chunk.First; part < chunk.End; part++ {
			offset += out.PartSize(part)
		}
		chunk.Size = offset - chunk.Offset
	}
	out.measureTracks()
	return &out
}

func (m *Movie) measureTracks() {
	var before []Extent
	for i := range m.Tracks {
		m.Tracks[i].measure(m, before)
		before = m.Tracks[i].Extents
	}
}

// segments returns how many parts open one.
func (m *Movie) segments() (n int) {
	for _, p := range m.Parts {
		if p.OpensSegment {
			n++
		}
	}
	return n
}

// opensSince reports whether a segment opens at a part, or at the empty ones before it.
func (m *Movie) opensSince(part int) bool {
	for !m.Parts[part].OpensSegment && m.PartSize(part-1) == 0 {
		part--
	}
	return m.Parts[part].OpensSegment
}

// measure lays out a track, whose bytes in each chunk follow those of the track before.
func (t *MovieTrack) measure(m *Movie, before []Extent) {
	segments := make([]Span, 0, m.segments())
	var offset int64
	due, period := false, 0
	for i, p := range m.Parts {
		f := &t.Fragments[i]
		f.Offset, due = offset, due || p.OpensSegment
		switch {
		case i == 0:
			segments, due = append(segments, Span{}), false
		case due && f.Size > 0 && p.Key && offset > 0:
			segments = append(segments, Span{First: i, Offset: offset, Start: max(f.Start, 0).Duration(), Discontinuity: p.Period != period})
			due, period = false, p.Period
		}
		offset += int64(f.Size)
		last := &segments[len(segments)-1]
		last.End, last.Size = i+1, offset-last.Offset
	}
	t.Segments = timed(segments, t.End.Duration())

	t.Extents = make([]Extent, len(m.Chunks))
	for n, chunk := range m.Chunks {
		start := chunk.Offset
		if before != nil {
			start = before[n].End
		}
		_, end := t.Before(chunk.End)
		t.Extents[n] = Extent{start, start + end - t.Fragments[chunk.First].Offset}
	}
}

// timed has each span last until the next one's start.
func timed(spans []Span, end time.Duration) []Span {
	for i := len(spans) - 1; i >= 0; i-- {
		spans[i].Duration, end = max(end-spans[i].Start, time.Microsecond), spans[i].Start
	}
	return spans
}

func (m *Movie) footprint() int64 {
	if m == nil {
		return 0
	}
	n := sizeOf(m.Periods) + sizeOf(m.Parts) + sizeOf(m.Tracks) + sizeOf(m.Chunks)
	for i := range m.Tracks {
		t := &m.Tracks[i]
		n += sizeOf(t.Periods) + sizeOf(t.Fragments) + sizeOf(t.Runs) + sizeOf(t.Segments) + sizeOf(t.Extents)
		for j := range t.Periods {
			n += int64(len(t.Periods[j].Record))
		}
	}
	return n
}
