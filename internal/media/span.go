package media

import (
	"slices"
	"time"
)

// A Span is neighbouring blocks, such as a segment or a chunk.
type Span struct {
	First, End      int   // blocks [First, End)
	Offset, Size    int64 // in the stream
	Start, Duration time.Duration
	Discontinuity   bool  // the source's clock jumps where it starts
	SourceBytes     int64 // how much of the source is read to make it, a chunk at a time
}

// Finish checks a stream whose blocks are all cut and marked, and derives its
// segments and chunks. sourceBytes gives how much of the source a chunk is made from.
func (s *Stream) Finish(sourceBytes func(chunk Span) int64) (valid bool) {
	s.Blocks = slices.Clone(s.Blocks) // without the spare capacity
	s.packRefs()
	if !s.valid() {
		return false
	}
	s.measure()
	for _, chunk := range s.Chunks {
		s.Blocks[chunk.First].chunkSourceBytes = sourceBytes(chunk)
	}
	s.measure()
	return true
}

// measure lays the blocks end to end, and groups them into segments and chunks.
func (s *Stream) measure() {
	segments := 0
	for i := range s.Blocks {
		if s.Blocks[i].OpensSegment {
			segments++
		}
	}
	s.Size, s.Duration, s.Segments, s.Chunks = 0, 0, make([]Span, 0, segments), make([]Span, 0, segments)
	for i := range s.Blocks {
		b := &s.Blocks[i]
		b.Offset, b.Start = s.Size, s.Duration
		s.Size += b.Size
		s.Duration += b.Duration

		s.Segments = extend(s.Segments, i, b, b.OpensSegment)
		s.Chunks = extend(s.Chunks, i, b, b.OpensSegment || s.Chunks[len(s.Chunks)-1].Size+b.Size > MaxChunk)
	}
}

// extend adds block i to the last span, or to a new one.
func extend(spans []Span, i int, b *Block, opens bool) []Span {
	if opens {
		spans = append(spans, Span{First: i, Offset: b.Offset, Start: b.Start, Discontinuity: b.Discontinuity})
	}
	last := &spans[len(spans)-1]
	last.End = i + 1
	last.Size += b.Size
	last.Duration += b.Duration
	last.SourceBytes += b.chunkSourceBytes
	return spans
}
