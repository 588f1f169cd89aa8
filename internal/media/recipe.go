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

// A recipe says how to make one block from the source.
type recipe struct {
	shift codec.Time // from the source's clock to the stream's
	parts []part     // by track

	// These are for MPEG-TS alone.
	sourceEnd int64    // how far the source must be read
	sums      []uint32 // by piece
}

// A part is the consecutive samples that one track gives to a block.
type part struct {
	counter uint8 // the continuity counter of its first packet
	samples int

	// They are given by a list if the source is framed, or else by the first.
	frames string           // the encoding of a framed.List
	from   codec.Checkpoint // without its Config
	config int              // in Index.configs
}

func (r *recipe) code(c *coder) {
	integer(c, &r.shift)
	integer(c, &r.sourceEnd)
	records(c, &r.parts, maxTracks, func(c *coder, p *part) {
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

// packRecipes copies the blocks' recipes into one allocation. That spares the
// collector an object for each block, and wastes nothing on size classes.
func (s *Stream) packRecipes() {
	size := 0
	for i := range s.Blocks {
		size += len(s.Blocks[i].recipe)
	}
	var all strings.Builder
	all.Grow(size)
	for i := range s.Blocks {
		b, start := &s.Blocks[i], all.Len()
		all.WriteString(b.recipe)
		b.recipe = all.String()[start:]
	}
}

// recipes decodes those of blocks [first, end), and reports whether they are valid.
func (x *Index) recipes(s *Stream, first, end int) ([]recipe, bool) {
	recipes := make([]recipe, end-first)
	for i := range recipes {
		r, b := &recipes[i], &s.Blocks[first+i]
		if !decode([]byte(b.recipe), r.code) || !r.valid(x, s, b) {
			return nil, false
		}
	}
	return recipes, true
}

// valid reports whether r can be followed safely for a block of stream s. Lists
// of frames are checked as they are decoded.
func (r *recipe) valid(x *Index, s *Stream, b *Block) bool {
	if len(r.parts) != len(s.Tracks) || slices.ContainsFunc(r.parts, func(p part) bool { return p.samples < 0 }) {
		return false
	}
	if x.framed() {
		return true
	}
	if int64(len(r.sums)) != (b.Size+pieceSize-1)/pieceSize || r.sourceEnd > x.SourceSize {
		return false
	}
	for _, p := range r.parts {
		inSource := p.from.Origin >= 0 && p.from.Origin < r.sourceEnd && p.from.Skip >= 0
		if p.samples > 0 && (!inSource || p.config < 0 || p.config >= len(x.configs)) {
			return false
		}
	}
	return true
}
