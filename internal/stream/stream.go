package stream

import (
	"origin/internal/catalog"
	"origin/internal/chunks"
	"origin/internal/packager"
	"origin/internal/sched"
)

// Stream is an output of one version of an object. It is immutable, and a Reader
// keeps the pointers that it is given: never assign to one that it has seen.
type Stream struct {
	packager.Output
	id      chunks.Stream
	object  catalog.Object
	version string // the title's; empty for a raw object
}

// Of returns the stream that is an output of a title.
func Of(t *catalog.Title, o packager.Output) Stream {
	return newStream(t.Object, t.Version, o, o.Spec.OutputID())
}

// Packaged returns a title's nth stream as MPEG-TS.
func Packaged(t *catalog.Title, n int) Stream { return Of(t, packager.OpenTS(t.Index, n)) }

// Raw returns an object's own bytes.
func Raw(o catalog.Object) Stream {
	return newStream(o, "", packager.OpenRaw(o.Size, packager.RawChunk), chunks.Raw)
}

// sliced returns a raw object's bytes in chunks of one slice.
func (s *Stream) sliced() *Stream {
	return new(newStream(s.object, "", packager.OpenRaw(s.Size(), sched.MinSlice), chunks.RawSlices))
}

func newStream(object catalog.Object, version string, o packager.Output, r chunks.OutputID) Stream {
	id := chunks.Stream{Title: object.ID, Source: object.Source, OutputID: r, Chunks: uint32(o.Count())}
	return Stream{Output: o, id: id.Under(o.Spec.Fingerprint), object: object, version: version}
}

// Outline returns the stream without its muxer, and so without the title's index.
// An outline can be admitted and scheduled, but not sent.
func (s Stream) Outline() Stream {
	s.Muxer = nil
	return s
}

// ID returns the name that the caches know the stream by.
func (s *Stream) ID() chunks.Stream { return s.id }

func (s *Stream) isDownload() bool { return s.Role == packager.Download }

// Begins reports whether a range that starts at a given byte gives a player the first
// of what it needs of chunk n.
func (s *Stream) Begins(n int, offset int64) bool {
	start, _ := s.Extent(n)
	return offset <= start
}

// Completes reports whether a range that ends at a given byte gives a player the last
// of what it needs of chunk n.
func (s *Stream) Completes(n int, end int64) bool {
	_, stop := s.Extent(n)
	return end >= stop
}

// ChunkAt returns the number of the chunk that holds a byte, and where that chunk
// starts and ends.
func (s *Stream) ChunkAt(offset int64) (n int, start, end int64) {
	n = s.At(offset)
	start, end = s.Bounds(n)
	return n, start, end
}
