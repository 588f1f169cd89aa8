package stream

import (
	"io"
	"sort"
	"time"

	"origin/internal/catalog"
	"origin/internal/media"
	"origin/internal/runs"
	"origin/internal/sched"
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

	block int64 // the size of a raw object's runs; 0 for a rendition

	index   *media.Index // nil in an outline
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
	return cut(o, runs.Raw, rawBlock)
}

// sliced returns a raw object's bytes in runs of one slice.
func (s *Stream) sliced() *Stream { return new(cut(s.object, runs.RawSlices, sched.MinSlice)) }

func cut(o catalog.Object, r runs.Rendition, block int64) Stream {
	return Stream{id: streamID(o, r, int((o.Size+block-1)/block)), size: o.Size, object: o, block: block}
}

// Outline returns the stream without its index, which is most of a title's memory.
// An outline can be admitted and scheduled, but not sent.
func (s Stream) Outline() Stream {
	s.index = nil
	return s
}

func (s *Stream) isRaw() bool { return s.block > 0 }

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

// RunPlayedAt returns the number of the run that holds a play time.
func (s *Stream) RunPlayedAt(at time.Duration) int {
	return max(sort.Search(int(s.id.Runs), func(n int) bool { return s.timeBefore(n) > at })-1, 0)
}

// RunSize returns the length of run n in bytes.
func (s *Stream) RunSize(n int) int64 {
	start, end := s.bounds(n)
	return end - start
}

// runAt returns the number of the run that holds a byte.
func (s *Stream) runAt(offset int64) int {
	if s.isRaw() {
		return int(offset / s.block)
	}
	return sort.Search(len(s.spans), func(n int) bool { return s.spans[n].Offset > offset }) - 1
}

// bounds returns where a run starts and ends.
func (s *Stream) bounds(n int) (start, end int64) {
	if s.isRaw() {
		return int64(n) * s.block, min(int64(n+1)*s.block, s.size)
	}
	return s.spans[n].Offset, s.spans[n].Offset + s.spans[n].Size
}

// timeBefore returns the play time before run n, which may be one past the last.
func (s *Stream) timeBefore(n int) time.Duration {
	switch {
	case s.isRaw():
		return time.Duration(n) * (rawBlockTime / time.Duration(rawBlock/s.block))
	case n == len(s.spans):
		return s.spans[n-1].Start + s.spans[n-1].Duration
	default:
		return s.spans[n].Start
	}
}

// produce makes runs first to last from the source.
func (s *Stream) produce(w io.Writer, src media.Source, first, last int) error {
	if !s.isRaw() {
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
