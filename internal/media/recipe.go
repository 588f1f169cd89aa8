package media

import (
	"hash/crc32"
	"slices"
	"strings"

	"origin/internal/media/codec"
	"origin/internal/media/mpegts"
)

// pieceSize is how much of a block is checked, and then sent, at a time.
const pieceSize = 696 * mpegts.PacketSize // just under 128 KiB

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func checksum(b []byte) uint32 { return crc32.Checksum(b, castagnoli) }

// A block's sample references says how to make one block from the source.
type sampleRefs struct {
	shift  codec.Time  // from the source's clock to the stream's
	tracks []trackRefs // by track

	// These are for MPEG-TS alone.
	sourceEnd int64    // how far the source must be read
	sums      []uint32 // by piece
}

// A part is the consecutive samples that one track gives to a block.
type trackRefs struct {
	counter uint8 // the continuity counter of its first packet
	samples int

	// They are given by a list if the source is framed, or else by the first.
	frames string           // the encoding of a sampletable.List
	from   codec.Checkpoint // without its Config
	config int              // in Index.configs
}

func (r *sampleRefs) code(c *coder) {
	integer(c, &r.shift)
	integer(c, &r.sourceEnd)
	records(c, &r.tracks, maxTracks, func(c *coder, p *trackRefs) {
		integer(c, &p.counter)
		integer(c, &p.samples)
		text(c, &p.frames)
		integer(c, &p.config)
		integer(c, &p.from.Origin)
		integer(c, &p.from.Skip)
		clock := &p.from.Clock
		c.flags(&p.from.Stamped, &clock.Running, &clock.Reordered)
		integer(c, &clock.Anchor)
		integer(c, &clock.Since)
		integer(c, &clock.Step)
		integer(c, &clock.Delay)
	})
	list(c, &r.sums, MaxRun/pieceSize+1, integer)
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

// sample references decodes those of blocks [first, end), and reports whether they are valid.
func (x *Index) refs(s *Stream, first, end int) ([]sampleRefs, bool) {
	refs := make([]sampleRefs, end-first)
	for i := range refs {
		r, b := &refs[i], &s.Blocks[first+i]
		if !decode([]byte(b.refs), r.code) || !r.valid(x, s, b) {
			return nil, false
		}
	}
	return refs, true
}

// valid reports whether r can be followed safely for a block of stream s. Lists
// of frames are checked as they are decoded.
func (r *sampleRefs) valid(x *Index, s *Stream, b *Block) bool {
	if len(r.tracks) != len(s.Tracks) || slices.ContainsFunc(r.tracks, func(p trackRefs) bool { return p.samples < 0 }) {
		return false
	}
	if x.framed() {
		return true
	}
	if int64(len(r.sums)) != (b.Size+pieceSize-1)/pieceSize || r.sourceEnd > x.SourceSize {
		return false
	}
	for _, p := range r.tracks {
		inSource := p.from.Origin >= 0 && p.from.Origin < r.sourceEnd && p.from.Skip >= 0
		if p.samples > 0 && (!inSource || p.config < 0 || p.config >= len(x.configs)) {
			return false
		}
	}
	return true
}
