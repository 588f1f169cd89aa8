package manifest

import (
	"sort"
	"time"

	"origin/internal/media"
)

// A SegmentTable lists a track's segments, and the GOPs at which they can be cut.
// Offsets and sizes are those of the output, whatever its container.
type SegmentTable struct {
	Blocks   Blocks
	Segments []media.Span
	Size     int64         // of all the segments
	Duration time.Duration // of all the segments

	indivisible bool // its segments are encrypted whole, and so cannot be cut
}

// Blocks are a track's GOPs, or its stretches of audio.
type Blocks interface {
	Len() int
	Block(i int) media.Block
}

// TargetDuration returns the longest segment's duration, to the nearest second.
func (s SegmentTable) TargetDuration() time.Duration { return s.stream().TargetDuration() }

// PeakBitrate returns the peak segment bitrate of RFC 8216, 4.1.
func (s SegmentTable) PeakBitrate() int64 { return s.stream().PeakBitrate() }

// AverageBitrate returns the bitrate over all the segments.
func (s SegmentTable) AverageBitrate() int64 { return s.stream().AverageBitrate() }

func (s SegmentTable) stream() *media.Stream {
	return &media.Stream{Segments: s.Segments, Size: s.Size, Duration: s.Duration}
}

// KeyFrames returns a table for trick play: a segment for each key frame, which
// lasts until the next. It may be empty.
func (s SegmentTable) KeyFrames() SegmentTable {
	var frames []media.Span
	jumped := false
	for _, segment := range s.Segments {
		jumped = jumped || segment.Discontinuity
		for i := segment.First; i < segment.End; i++ {
			b := s.Blocks.Block(i)
			if b.Key && b.KeySize > 0 {
				frames = append(frames, media.Span{First: i, End: i + 1, Start: b.Start, Offset: b.Offset, Size: b.KeySize, Discontinuity: jumped})
				jumped = false
			}
			if len(frames) > 0 {
				frames[len(frames)-1].Duration += b.Duration
			}
		}
	}
	return s.withSegments(frames)
}

func (s SegmentTable) withSegments(segments []media.Span) SegmentTable {
	part := SegmentTable{Blocks: s.Blocks, Segments: segments}
	for i := range segments {
		part.Size += segments[i].Size
		part.Duration += segments[i].Duration
	}
	return part
}

// segmentOf returns the segment that holds a block.
func (s SegmentTable) segmentOf(block int) *media.Span {
	return &s.Segments[sort.Search(len(s.Segments)-1, func(n int) bool { return s.Segments[n].End > block })]
}

// opensClip reports whether a clip can start with a block.
func (s SegmentTable) opensClip(i int, b media.Block) bool {
	return b.Key && (!s.indivisible || s.segmentOf(i).First == i)
}

// span returns blocks [first, end) as one segment.
func (s SegmentTable) span(first, end int) media.Span {
	a, z := s.Blocks.Block(first), s.Blocks.Block(end-1)
	return media.Span{
		First: first, End: end,
		Offset: a.Offset, Size: z.Offset + z.Size - a.Offset,
		Start: a.Start, Duration: z.Start + z.Duration - a.Start,
	}
}
