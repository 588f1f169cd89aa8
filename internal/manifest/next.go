package manifest

import (
	"slices"

	"origin/internal/media"
)

// IsSegment reports whether a file of video or audio is one that the whole title's playlist
// lists by a URL of its own: not a part of one, a key frame or a whole stream.
func (f File) IsSegment(x *media.Index) bool {
	if f.CMAF > 0 || f.Kind != Stream || f.End == 0 {
		return f.Segment > 0
	}
	s := f.tsTable(x).segmentOf(f.First)
	return s.First == f.First && s.End == f.End
}

// Next returns the segment that follows a file of video or audio in the whole title. It
// returns false for the last, and for any file that is not a segment.
func (f File) Next(x *media.Index) (File, bool) {
	switch {
	case f.Segment > 0:
		f.Segment++
		return f, f.In(x)
	case f.CMAF > 0 || f.Kind != Stream || f.End == 0:
		return f, false
	}
	segments := f.tsTable(x).Segments
	n, found := slices.BinarySearchFunc(segments, f.End, func(s media.Span, first int) int { return s.First - first })
	if found {
		f.First, f.End = segments[n].First, segments[n].End
	}
	return f, found
}
