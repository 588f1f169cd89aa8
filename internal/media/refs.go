package media

import (
	"slices"
	"strings"

	"origin/internal/media/codec"
)

// SampleRefs say which samples of the source make up one block.
type SampleRefs struct {
	Shift     codec.Time  // from the source's clock to the stream's
	Tracks    []TrackRefs // by track of the stream
	SourceEnd int64       // how far an MPEG-TS source must be read
}

// TrackRefs name the consecutive samples that one track gives to a block.
type TrackRefs struct {
	Samples int

	// A sample table lists them all. In MPEG-TS, a checkpoint locates the first.
	Table  string           // the encoding of a SampleTable
	From   codec.Checkpoint // without its Config
	Config int              // in Index.Configs
}

// SetRefs stores how the block is made, and returns how many bytes that takes.
func (b *Block) SetRefs(r *SampleRefs, ts *TSLayout) int {
	b.refs = string(encode(nil, func(c *coder) { codeRefs(c, r, ts) }))
	return len(b.refs)
}

// Refs returns what SetRefs stored for blocks [first, end) of a stream.
func (x *Index) Refs(s *Stream, first, end int) ([]SampleRefs, []TSLayout, error) {
	refs, layouts := make([]SampleRefs, end-first), make([]TSLayout, end-first)
	for i := range refs {
		r, ts, b := &refs[i], &layouts[i], &s.Blocks[first+i]
		if !decode([]byte(b.refs), func(c *coder) { codeRefs(c, r, ts) }) || !r.valid(x, s, b, ts) {
			return nil, nil, ErrDamagedIndex
		}
	}
	return refs, layouts, nil
}

// RefsOf returns a block's samples of some tracks, from whichever streams hold them.
func (x *Index) RefsOf(tracks []Track, block int) (all SampleRefs, _ error) {
	all.Tracks = make([]TrackRefs, len(tracks))
	for i := range x.Streams {
		s := &x.Streams[i]
		refs, _, err := x.Refs(s, block, block+1)
		if err != nil {
			return all, err
		}
		for j := range s.Tracks {
			if at := slices.IndexFunc(tracks, func(t Track) bool { return t.Number == s.Tracks[j].Number }); at >= 0 {
				all.Shift, all.SourceEnd, all.Tracks[at] = refs[0].Shift, max(all.SourceEnd, refs[0].SourceEnd), refs[0].Tracks[j]
			}
		}
	}
	return all, nil
}

// codeRefs interleaves the two types, as the stored format has them in one record.
func codeRefs(c *coder, r *SampleRefs, ts *TSLayout) {
	track := 0
	integer(c, &r.Shift)
	integer(c, &r.SourceEnd)
	records(c, &r.Tracks, MaxTracks, func(c *coder, p *TrackRefs) {
		integer(c, &ts.Counters[track])
		track++
		integer(c, &p.Samples)
		text(c, &p.Table)
		integer(c, &p.Config)
		integer(c, &p.From.Origin)
		integer(c, &p.From.Skip)
		clock := &p.From.Clock
		c.flags(&p.From.Stamped, &clock.Running, &clock.Reordered)
		integer(c, &clock.Anchor)
		integer(c, &clock.Since)
		integer(c, &clock.Step)
		integer(c, &clock.Delay)
	})
	list(c, &ts.Sums, MaxChunk/PieceSize+1, integer)
}

// valid reports whether r can be followed safely for a block of stream s. Sample
// tables are checked as they are decoded.
func (r *SampleRefs) valid(x *Index, s *Stream, b *Block, ts *TSLayout) bool {
	if len(r.Tracks) != len(s.Tracks) || slices.ContainsFunc(r.Tracks, func(p TrackRefs) bool { return p.Samples < 0 }) {
		return false
	}
	if x.HasSampleTables() {
		return true
	}
	if int64(len(ts.Sums)) != (b.Size+PieceSize-1)/PieceSize || r.SourceEnd > x.SourceSize {
		return false
	}
	for _, p := range r.Tracks {
		inSource := p.From.Origin >= 0 && p.From.Origin < r.SourceEnd && p.From.Skip >= 0
		if p.Samples > 0 && (!inSource || p.Config < 0 || p.Config >= len(x.Configs)) {
			return false
		}
	}
	return true
}

// packRefs copies the blocks' sample references into one allocation. That spares the
// collector an object for each block, and wastes nothing on size classes.
func (s *Stream) packRefs() {
	size := 0
	for i := range s.Blocks {
		size += len(s.Blocks[i].refs)
	}
	var all strings.Builder
	all.Grow(size)
	for i := range s.Blocks {
		b, start := &s.Blocks[i], all.Len()
		all.WriteString(b.refs)
		b.refs = all.String()[start:]
	}
}
