package manifest

import (
	"fmt"
	"math"
	"net/url"
	"regexp"
	"sort"
	"strconv"
	"strings"
	"time"

	"origin/internal/media"
)

// AudioFrame is the longest frame of audio, and so how far audio may be cut from where video is.
const AudioFrame = 100 * time.Millisecond

// A Clip is a range of play time. The zero Clip is the whole title.
type Clip struct{ Start, End time.Duration }

// Within returns the clip's times in a title of the given length.
func (c Clip) Within(length time.Duration) Clip {
	if c == (Clip{}) {
		return Clip{End: length}
	}
	return Clip{c.Start, min(c.End, length)}
}

var clockTime = regexp.MustCompile(`^(?:\d{1,7}|\d{1,3}(?::[0-5]\d){1,2})(?:\.\d{1,18})?$`)

// ClipOf returns the whole GOPs of a track that cover the times "start" and
// "end" of a query. Its errors are written for the client.
func ClipOf(s *Track, query url.Values) (Clip, error) {
	start, err := TimeIn(query, "start", 0)
	if err != nil {
		return Clip{}, err
	}
	end, err := TimeIn(query, "end", s.Duration)
	switch {
	case err != nil:
		return Clip{}, err
	case start >= s.Duration:
		return Clip{}, fmt.Errorf("start is %g s, and the title ends at %.3f s", start.Seconds(), s.Duration.Seconds())
	case end <= start:
		return Clip{}, fmt.Errorf("end is %g s, and must be after start, which is %g s", end.Seconds(), start.Seconds())
	}
	return ClipCovering(s, start, end), nil
}

// ClipCovering returns the whole GOPs of a track that cover the times from start to end.
func ClipCovering(s *Track, start, end time.Duration) Clip {
	// A time within a millisecond of a GOP boundary means that boundary.
	const slack = time.Millisecond
	c := Clip{End: s.Duration}
	for i := range s.Blocks.Len() {
		if b := s.Blocks.Block(i); s.opensClip(i, b) && b.Start < start+slack {
			c.Start = b.Start
		} else if s.opensClip(i, b) && b.Start > end-slack {
			c.End = b.Start
			break
		}
	}
	if c == (Clip{End: s.Duration}) {
		return Clip{}
	}
	return Clip{c.Start.Truncate(slack), c.End.Truncate(slack) + slack}
}

// TimeIn returns a parameter that holds a play time. Its errors are written for the client.
func TimeIn(query url.Values, name string, otherwise time.Duration) (time.Duration, error) {
	values := query[name]
	switch {
	case len(values) == 0:
		return otherwise, nil
	case len(values) > 1:
		return 0, fmt.Errorf("%s is given %d times", name, len(values))
	case !clockTime.MatchString(values[0]):
		return 0, fmt.Errorf("%s is %.40q; give seconds, such as 90.5, or a time, such as 1:30", name, values[0])
	}
	var seconds float64
	for field := range strings.SplitSeq(values[0], ":") {
		n, _ := strconv.ParseFloat(field, 64) // clockTime has checked it
		seconds = seconds*60 + n
	}
	return time.Duration(seconds * float64(time.Second)), nil
}

// Of returns the segments of a track that lie in the clip, with the first and last
// trimmed. It cuts at the nearest GOP boundaries, since those of alternate audio
// and of other renditions seldom match the clip's exactly. Audio that is all the sound
// there is covers the clip.
func (c Clip) Of(t *Track) SegmentTable {
	s := t.SegmentTable
	if c == (Clip{}) {
		return s
	}
	first, end := c.blocksOf(t)
	var segments []media.Span
	for _, whole := range s.Segments {
		if whole.End > first && whole.First < end {
			part := s.span(max(whole.First, first), min(whole.End, end))
			if part.Discontinuity = whole.Discontinuity && len(segments) > 0; part.Size > 0 {
				segments = append(segments, part)
			}
		}
	}
	return s.withSegments(segments)
}

// blocksOf returns the blocks [first, end) of a track that Of lists.
func (c Clip) blocksOf(t *Track) (first, end int) {
	if t.File.IsBesideVideo() {
		return t.covering(c)
	}
	return t.nearest(c)
}

// nearest returns the blocks [first, end) that come nearest to a clip.
func (s SegmentTable) nearest(c Clip) (first, end int) {
	first = s.nearestBoundary(0, c.Start)
	end = s.nearestBoundary(first+1, c.End)
	if end < s.Blocks.Len() && (s.Duration-c.End).Abs() < (s.Blocks.Block(end).Start-c.End).Abs() {
		end = s.Blocks.Len()
	}
	return first, end
}

// covering returns the fewest blocks of audio that hold a clip, give or take a frame.
func (s SegmentTable) covering(c Clip) (first, end int) {
	after := func(at time.Duration) int {
		return sort.Search(s.Blocks.Len(), func(i int) bool { return s.Blocks.Block(i).Start > at })
	}
	first = max(after(c.Start+AudioFrame)-1, 0)
	if end = max(after(c.End-AudioFrame), first+1); s.indivisible {
		return s.segmentOf(first).First, s.segmentOf(end - 1).End
	}
	return first, end
}

// nearestBoundary returns the block nearest to a time at which decoding can start,
// searching from a given block on. It returns the number of blocks if there is none.
func (s SegmentTable) nearestBoundary(from int, at time.Duration) int {
	best, distance := s.Blocks.Len(), time.Duration(math.MaxInt64)
	for i := from; i < s.Blocks.Len(); i++ {
		if b := s.Blocks.Block(i); (s.opensClip(i, b) || i == 0) && (b.Start-at).Abs() < distance {
			best, distance = i, (b.Start - at).Abs()
		}
	}
	return best
}
