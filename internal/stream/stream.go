package stream

import (
	"io"
	"sort"
	"time"

	"origin/internal/catalog"
	"origin/internal/media"
	"origin/internal/runs"
)

const (
	// rawBlock is the size of a raw object's runs.
	rawBlock = 1 << 20
	// rawBlockTime is what each counts as lasting. An object's real rate is not
	// known; this one, 8 Mb/s, only ranks its reads and its runs among others.
	rawBlockTime = time.Second
)

// Stream is a virtual file that is cut into runs: a packaged rendition of a
// title, or an object as it is. It is immutable, and a Reader keeps the pointers
// that it is given: never assign to one that it has seen.
type Stream struct {
	id     runs.Stream
	size   int64
	object catalog.Object

	index   *media.Index // nil for a raw object
	version string
	n       int
	spans   []media.Span
}

// Packaged returns a title's nth stream.
func Packaged(t *catalog.Title, n int) Stream {
	s := &t.Index.Streams[n]
	return Stream{
		id:   streamID(t.Object, runs.Packaged(t.Index.Revision, n), len(s.Runs)),
		size: s.Size, object: t.Object,
		index: t.Index, version: t.Version, n: n, spans: s.Runs,
	}
}

// Raw returns an object's own bytes.
func Raw(o catalog.Object) Stream {
	return Stream{id: streamID(o, runs.Raw, int((o.Size+rawBlock-1)/rawBlock)), size: o.Size, object: o}
}

func streamID(o catalog.Object, r runs.Rendition, count int) runs.Stream {
	return runs.Stream{Title: o.ID, Source: o.Source, Rendition: r, Runs: uint32(count)}
}

// ID returns the name that the caches know the stream by.
func (s *Stream) ID() runs.Stream { return s.id }

// Size returns the stream's length in bytes.
func (s *Stream) Size() int64 { return s.size }

// RunAt returns the number of the run that holds a byte, and where that run
// starts and ends.
func (s *Stream) RunAt(offset int64) (n int, start, end int64) {
	n = s.runAt(offset)
	start, end = s.bounds(n)
	return n, start, end
}

// RunSize returns the length of run n in bytes.
func (s *Stream) RunSize(n int) int64 {
	start, end := s.bounds(n)
	return end - start
}

// runAt returns the number of the run that holds a byte.
func (s *Stream) runAt(offset int64) int {
	if s.index == nil {
		return int(offset / rawBlock)
	}
	return sort.Search(len(s.spans), func(n int) bool { return s.spans[n].Offset > offset }) - 1
}

// bounds returns where a run starts and ends.
func (s *Stream) bounds(n int) (start, end int64) {
	if s.index == nil {
		return int64(n) * rawBlock, min(int64(n+1)*rawBlock, s.size)
	}
	return s.spans[n].Offset, s.spans[n].Offset + s.spans[n].Size
}

// timeBefore returns the play time before run n, which may be one past the last.
func (s *Stream) timeBefore(n int) time.Duration {
	switch {
	case s.index == nil:
		return time.Duration(n) * rawBlockTime
	case n == len(s.spans):
		return s.spans[n-1].Start + s.spans[n-1].Duration
	default:
		return s.spans[n].Start
	}
}

// produce makes runs first to last from the source.
func (s *Stream) produce(w io.Writer, src media.Source, first, last int) error {
	if s.index != nil {
		return s.index.Package(w, src, s.n, s.spans[first].First, s.spans[last].End)
	}
	start, _ := s.bounds(first)
	_, end := s.bounds(last)
	body, err := src.Open(start, end-start)
	if err != nil {
		return err
	}
	defer body.Close()
	_, err = io.CopyBuffer(w, body, make([]byte, min(end-start, 128<<10)))
	return err
}
