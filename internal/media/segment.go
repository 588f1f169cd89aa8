package media

import "time"

const (
	segmentTarget = 6 * time.Second
	// minSegment keeps the last few frames from becoming a segment of their own.
	minSegment = 400 * time.Millisecond
)

// markSegments opens a segment at each discontinuity, and at the key block that
// brings the one before it nearest to the target.
func markSegments(blocks []Block) {
	var segment time.Duration
	for i := range blocks {
		b := &blocks[i]
		if b.Key {
			gop, last := gopDuration(blocks[i:])
			crumb := last && gop < minSegment
			due := segment >= segmentTarget/4 && segment+gop/2 > segmentTarget
			if b.opensSegment = i == 0 || b.Discontinuity || due && !crumb; b.opensSegment {
				segment = 0
			}
		}
		segment += b.Duration
	}
}

// gopDuration returns the duration of the GOP that blocks begin with, and
// whether it is the last before the end or a discontinuity.
func gopDuration(blocks []Block) (d time.Duration, last bool) {
	for i, b := range blocks {
		if i > 0 && b.Key {
			return d, b.Discontinuity
		}
		d += b.Duration
	}
	return d, true
}

// measure lays the blocks end to end, and groups them into segments and runs.
func (s *Stream) measure() {
	for i := range s.Blocks {
		b := &s.Blocks[i]
		b.Offset, b.Start = s.Size, s.Duration
		s.Size += b.Size
		s.Duration += b.Duration

		s.Segments = extend(s.Segments, i, b, b.opensSegment)
		s.Runs = extend(s.Runs, i, b, b.opensSegment || s.Runs[len(s.Runs)-1].Size+b.Size > MaxRun)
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
	return spans
}
