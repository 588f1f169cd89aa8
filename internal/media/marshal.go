package media

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"origin/internal/media/codec"
	"origin/internal/media/mpegts"
)

// A stored index is indexMagic, a format byte, one record and a CRC-32C of all
// that. Appending fields to a record does not change the format.
const (
	indexMagic  = "OIDX"
	indexFormat = 1
)

// ErrDamagedIndex means that a stored index cannot be decoded or contradicts itself.
var ErrDamagedIndex = errors.New("the stored index is damaged")

// MarshalBinary encodes the index for storage. Equal indexes give equal bytes.
func (x *Index) MarshalBinary() ([]byte, error) {
	// The encoding is smaller than the footprint, so the buffer need not grow.
	b := append(make([]byte, 0, x.Footprint()), indexMagic...)
	b = encode(append(b, indexFormat), x.code)
	return binary.BigEndian.AppendUint32(b, Checksum(b)), nil
}

// UnmarshalBinary decodes what MarshalBinary of this or any earlier release
// made. It keeps no reference to b, and leaves x alone if it fails.
func (x *Index) UnmarshalBinary(b []byte) error {
	const header, trailer = len(indexMagic) + 1, 4
	if len(b) < header+trailer || !bytes.HasPrefix(b, []byte(indexMagic)) {
		return ErrDamagedIndex
	}
	if format := b[header-1]; format != indexFormat {
		return fmt.Errorf("the stored index has format %d, and this release reads format %d", format, indexFormat)
	}
	b, sum := b[:len(b)-trailer], binary.BigEndian.Uint32(b[len(b)-trailer:])

	var y Index
	if Checksum(b) != sum || !decode(b[header:], y.code) || !y.valid() {
		return ErrDamagedIndex
	}
	for i := range y.Streams {
		y.Streams[i].packRefs()
		y.Streams[i].measure()
	}
	if y.Movie != nil {
		y.Movie.measure()
	}
	y.Finish()
	*x = y
	return nil
}

func (x *Index) code(c *coder) {
	integer(c, &x.Revision)
	text(c, &x.Container)
	integer(c, &x.SourceSize)
	list(c, &x.Warnings, math.MaxInt, text)
	list(c, &x.Configs, math.MaxInt, text)
	records(c, &x.Streams, MaxTracks, codeStream)
	c.record(x.PIDs.code)
	records(c, &x.Texts, math.MaxInt, codeText)
	integer(c, &x.FirstPTS)
	integer(c, &x.Lead)
	integer(c, &x.Facts)
	records(c, &x.Chapters, math.MaxInt, codeCue)
	integer(c, &x.TSRevision)
	hasMovie := x.Movie != nil
	if c.flags(&hasMovie); hasMovie {
		if c.decoding {
			x.Movie = new(Movie)
		}
		c.record(x.Movie.code)
	}
}

// codeStream leaves out what Stream.measure works out.
func codeStream(c *coder, s *Stream) {
	records(c, &s.Tracks, MaxTracks, codeTrack)
	const leastBlockBytes = 8 // keeps a false count from costing much memory
	records(c, &s.Blocks, len(c.buf)/leastBlockBytes, func(c *coder, b *Block) {
		integer(c, &b.Size)
		integer(c, &b.Duration)
		integer(c, &b.Pictures)
		c.flags(&b.Key, &b.Discontinuity, &b.OpensSegment)
		textInPlace(c, &b.refs) // until packRefs
		integer(c, &b.KeySize)
		integer(c, &b.chunkSourceBytes)
	})
	c.flags(&s.NoTS)
}

func codeTrack(c *coder, t *Track) {
	text(c, &t.Codec)
	integer(c, &t.Number)
	text(c, &t.Name)
	text(c, &t.RFC6381)
	text(c, &t.Language)
	integer(c, &t.Samples)
	integer(c, &t.Bytes)
	c.flags(&t.Captions, &t.OpenGOP)
	integer(c, &t.Width)
	integer(c, &t.Height)
	integer(c, &t.BitDepth)
	integer(c, &t.Chroma)
	text(c, &t.Range)
	c.float(&t.FrameRate)
	integer(c, &t.SampleRate)
	integer(c, &t.Channels)
	text(c, &t.OpusConfig)
	integer(c, &t.Position)
	records(c, &t.Descriptions, math.MaxInt, func(c *coder, f *codec.SampleDescription) {
		text(c, &f.Codec)
		integer(c, &f.LengthSize)
		text(c, &f.Config)
		text(c, &f.Stripped)
	})
	c.float(&t.PixelAspect)
	text(c, &t.Title)
	c.flags(&t.Default)
	integer(c, &t.Purpose)
	c.record(t.Display.code)
	c.float(&t.MaxFrameRate)
	integer(c, &t.Slices)
}

// valid reports whether every method can trust a decoded index. Sample
// references are checked when they are used.
func (x *Index) valid() bool {
	for i := range x.Streams {
		if s := &x.Streams[i]; !s.valid() || len(s.Blocks) != len(x.Streams[0].Blocks) {
			return false
		}
	}
	return len(x.Streams) > 0 && (x.Movie == nil || x.Movie.valid(x))
}

func (s *Stream) valid() bool {
	const maxDuration = 10 * 365 * 24 * time.Hour
	var total time.Duration
	for _, b := range s.Blocks {
		if b.Size <= 0 || b.Size > MaxChunk || b.Size%mpegts.PacketSize != 0 && !s.NoTS || b.Duration <= 0 || b.Duration > maxDuration-total {
			return false
		}
		if b.KeySize < 0 || b.KeySize > b.Size || b.chunkSourceBytes < 0 {
			return false
		}
		total += b.Duration
	}
	for _, t := range s.Tracks {
		if t.Kind() == "" || slices.ContainsFunc(t.Descriptions, func(f codec.SampleDescription) bool { return f.Codec != t.Codec || !f.Valid() }) {
			return false
		}
	}
	return len(s.Tracks) > 0 && len(s.Blocks) > 0 && s.Blocks[0].OpensSegment
}
