package media

import (
	"cmp"
	"math"
	"slices"

	"origin/internal/media/codec"
)

// MaxPeriods bounds how often the formats of a source may change.
const MaxPeriods = 1 << 10

// code leaves out what measure works out. Times are stored as steps from the last.
func (m *Movie) code(c *coder) {
	integer(c, &m.Revision)
	integer(c, &m.Zero)
	integer(c, &m.Duration)
	integer(c, &m.FirstKey)
	c.flags(&m.NominalDurations, &m.Timing.SoundFirst, &m.Timing.SoundLast, &m.Timing.SoundMissing, &m.Timing.Stills)
	list(c, &m.Periods, MaxPeriods, integer)

	const leastPartBytes = 6 // keeps a false count from costing much memory
	var last Part
	records(c, &m.Parts, len(c.buf)/leastPartBytes, func(c *coder, p *Part) {
		step(c, &p.Block, last.Block)
		integer(c, &p.Period)
		step(c, &p.Start, last.Start)
		c.flags(&p.Key, &p.OpensSegment)
		integer(c, &p.chunkSourceBytes)
		last = *p
	})
	records(c, &m.Tracks, MaxTracks, func(c *coder, t *MovieTrack) { t.code(c, len(m.Parts)) })
}

func (t *MovieTrack) code(c *coder, parts int) {
	integer(c, &t.Number)
	integer(c, &t.Delay)
	integer(c, &t.End)
	records(c, &t.Periods, MaxPeriods, codeTrackPeriod)
	var last codec.Time
	records(c, &t.Fragments, parts, func(c *coder, f *Fragment) {
		step(c, &f.Start, last)
		integer(c, &f.Size)
		integer(c, &f.DataOffset)
		integer(c, &f.KeySize)
		c.flags(&f.InBand, &f.Events)
		last = f.Start
	})
	const leastRunBytes = 5
	records(c, &t.Runs, len(c.buf)/leastRunBytes, func(c *coder, r *Run) {
		integer(c, &r.Part)
		integer(c, &r.Skip)
		integer(c, &r.Silence)
		integer(c, &r.Take)
	})
}

func codeTrackPeriod(c *coder, p *TrackPeriod) {
	text(c, &p.Codec)
	text(c, &p.Record)
	integer(c, &p.FrameDuration)
	integer(c, &p.FrameHeader)
	c.flags(&p.InBand)
	text(c, &p.Name)
	text(c, &p.RFC6381)
	integer(c, &p.Width)
	integer(c, &p.Height)
	c.float(&p.FrameRate)
	c.float(&p.PixelAspect)
	integer(c, &p.BitDepth)
	integer(c, &p.Chroma)
	text(c, &p.Range)
	integer(c, &p.SampleRate)
	integer(c, &p.Channels)
}

// step codes a number as its difference from another.
func step[T ~int | ~int64](c *coder, v *T, from T) {
	d := *v - from
	if integer(c, &d); c.decoding {
		*v = from + d
	}
}

// plausible reports whether a time is near enough to zero for no sum or product to overflow.
func plausible(t codec.Time) bool {
	const year = 365 * 24 * 3600 * codec.Second
	return t > -10*year && t < 10*year
}

// valid reports whether every method can trust a decoded movie. Runs are checked
// against the samples when they are used.
func (m *Movie) valid(x *Index) bool {
	if len(m.Parts) == 0 || len(m.Tracks) == 0 || !m.Parts[0].OpensSegment || m.Duration <= 0 {
		return false
	}
	if slices.ContainsFunc(append([]codec.Time{m.Zero, m.Duration, m.FirstKey}, m.Periods...), func(t codec.Time) bool { return !plausible(t) }) {
		return false
	}
	for i := range m.Tracks {
		if !m.Tracks[i].valid(x, m) {
			return false
		}
	}
	var last Part
	for i, p := range m.Parts {
		inOrder := p.Block >= last.Block && p.Period >= last.Period && p.Start >= last.Start
		inRange := p.Block < len(x.Streams[0].Blocks) && p.Period < len(m.Periods) && plausible(p.Start)
		if !inOrder || !inRange || p.chunkSourceBytes < 0 || m.PartSize(i) > MaxChunk {
			return false
		}
		last = p
	}
	return true
}

func (t *MovieTrack) valid(x *Index, m *Movie) bool {
	track := x.Track(t.Number)
	if track == nil || len(t.Periods) != len(m.Periods) || len(t.Fragments) != len(m.Parts) || t.Delay < 0 || !plausible(t.Delay) || !plausible(t.End) {
		return false
	}
	for i := range t.Periods {
		p := &t.Periods[i]
		if p.Codec.Kind() != track.Kind() || p.Codec.Kind() == codec.Metadata || p.FrameHeader < 0 || !plausible(p.FrameDuration) {
			return false
		}
		if p.Codec.Kind() == codec.Audio && (p.SampleRate <= 0 || p.SampleRate > math.MaxInt32) {
			return false
		}
	}
	last, empty := -t.Delay, true
	for _, f := range t.Fragments {
		if f.Start < last || f.Start > t.End || f.DataOffset < 0 || f.KeySize < 0 || int64(f.DataOffset)+int64(f.KeySize) > int64(f.Size) {
			return false
		}
		last, empty = f.Start, empty && f.Size == 0
	}
	negative := func(r Run) bool { return min(r.Skip, r.Silence, r.Take) < 0 }
	byPart := func(a, b Run) int { return cmp.Compare(a.Part, b.Part) }
	return !empty && !slices.ContainsFunc(t.Runs, negative) && slices.IsSortedFunc(t.Runs, byPart)
}
