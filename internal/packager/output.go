package packager

import (
	"errors"
	"io"
	"sort"
	"time"

	"origin/internal/chunks"
	"origin/internal/media"
	"origin/internal/media/crypt"
)

// ErrNoOutput means that a source has no output of some Spec.
var ErrNoOutput = errors.New("the title has no such output")

// Role is what an output is to its reader.
type Role uint8

// The roles.
const (
	// Main is what a viewing is counted by: the video, or audio where there is none.
	Main Role = iota
	// AlternateAudio is played beside the main output.
	AlternateAudio
	// Download is not played, and has no bitrate.
	Download
)

// Output is a virtual file that is made from a source, a chunk at a time.
type Output struct {
	Spec Spec
	Role Role
	Chunks
	// Extents is set if each chunk holds several tracks, and returns what Extent does.
	// It outlives the Muxer, so it must not keep the source's index in memory.
	Extents func(n int) (start, end int64)
	// Interleaved marks audio that is an output of its own, but lies between the frames
	// of the source's main output. The Muxer of either is then a JointMuxer.
	Interleaved bool
	// Muxer may hold the source's index, which is most of a title's memory.
	Muxer Muxer
}

// Extent returns where in the output the Spec's track starts and ends within chunk n.
// It is empty where the track has nothing, as while one picture is held.
func (o *Output) Extent(n int) (start, end int64) {
	if o.Extents == nil {
		return o.Bounds(n)
	}
	return o.Extents(n)
}

// Muxer makes an output's bytes.
type Muxer interface {
	// Mux writes chunks [first, end): exactly the bytes that the table promises.
	// After an error, what it has written is a correct prefix of them.
	Mux(w io.Writer, src media.Source, o *Output, first, end int) error
}

// JointMuxer is a Muxer that can make several outputs of a source from one read.
type JointMuxer interface {
	Muxer
	// Siblings returns the other outputs whose samples lie between those of o.
	Siblings(o *Output) []Output
	// MuxJointly is Mux for an output and some of its siblings, the main one first.
	// It writes each block of every part before the next block of any.
	MuxJointly(src media.Source, parts []Part) error
}

// Part is chunks [First, End) of an output, and where they are written.
type Part struct {
	W          io.Writer
	Output     *Output
	First, End int
}

// Open returns a clear output of an indexed source.
func Open(x *media.Index, s Spec) (Output, error) {
	switch ts, cmaf := s == TSSpec(s.Stream), s == CMAFSpec(s.Stream); {
	case s.Stream < 0:
	case ts && !ServesTS(x), cmaf && !servesCMAF(x):
		return Output{}, ErrOutdated
	case ts && s.Stream < len(x.TSStreams()):
		return OpenTS(x, s.Stream), nil
	case cmaf && x.Movie != nil && s.Stream < len(x.Movie.Tracks):
		return OpenCMAF(x, s.Stream), nil
	}
	return Output{}, ErrNoOutput
}

// SpecOf returns a Spec that has a packaged OutputID. It names a scheme, but no key.
func SpecOf(id chunks.OutputID) Spec {
	muxer, n := id.Split()
	return Spec{Scheme: crypt.Scheme(muxer >> 12), Format: Format(muxer >> 8 & 0xf), Revision: muxer & 0xff, Stream: n}
}

// Chunks is how an output is cut into what is fetched, held and stored as one.
type Chunks struct {
	size  int64
	spans []media.Span // nil if the chunks are all alike
	each  int64
}

// ChunksOf returns the table of spans that tile an output. There is at least one.
func ChunksOf(spans []media.Span) Chunks {
	last := &spans[len(spans)-1]
	return Chunks{size: last.Offset + last.Size, spans: spans}
}

// Size returns the output's length in bytes.
func (c *Chunks) Size() int64 { return c.size }

// Count returns how many chunks there are.
func (c *Chunks) Count() int {
	if c.spans == nil {
		return int((c.size + c.each - 1) / c.each)
	}
	return len(c.spans)
}

// At returns the number of the chunk that holds a byte.
func (c *Chunks) At(offset int64) int {
	if c.spans == nil {
		return int(offset / c.each)
	}
	return sort.Search(len(c.spans), func(n int) bool { return c.spans[n].Offset > offset }) - 1
}

// PlayedAt returns the number of the chunk that holds a play time.
func (c *Chunks) PlayedAt(at time.Duration) int {
	return max(sort.Search(c.Count(), func(n int) bool { return c.TimeBefore(n) > at })-1, 0)
}

// Bounds returns where chunk n starts and ends.
func (c *Chunks) Bounds(n int) (start, end int64) {
	if c.spans == nil {
		return int64(n) * c.each, min(int64(n+1)*c.each, c.size)
	}
	return c.spans[n].Offset, c.spans[n].Offset + c.spans[n].Size
}

// SizeOf returns the length of chunk n in bytes.
func (c *Chunks) SizeOf(n int) int64 {
	start, end := c.Bounds(n)
	return end - start
}

// SourceBytes returns how much of the source is read to make chunk n.
func (c *Chunks) SourceBytes(n int) int64 {
	if c.spans == nil {
		return c.SizeOf(n)
	}
	return c.spans[n].SourceBytes
}

// TimeBefore returns the play time before chunk n, which may be Count().
func (c *Chunks) TimeBefore(n int) time.Duration {
	switch {
	case c.spans == nil:
		return time.Duration(n) * (rawChunkTime / time.Duration(RawChunk/c.each))
	case n == len(c.spans):
		return c.spans[n-1].Start + c.spans[n-1].Duration
	default:
		return c.spans[n].Start
	}
}

// BlocksBefore returns how many GOPs come before chunk n, which may be Count().
func (c *Chunks) BlocksBefore(n int) int {
	if c.spans == nil || n == 0 {
		return n
	}
	return c.spans[n-1].End
}
