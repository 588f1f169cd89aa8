package packager

import (
	"origin/internal/media"
	"origin/internal/media/demux/sampletable"
	tsdemux "origin/internal/media/demux/ts"
)

// A demuxer reads the samples of some blocks from a source.
type demuxer interface {
	// Next returns a queue that begins with a track's next sample.
	Next(track int) (*media.Queue, error)
	Close()
}

// openDemuxer returns the demuxer for a source's container. Only frames from
// sample tables pass through the filter; those of MPEG-TS come as it carries them.
func openDemuxer(x *media.Index, src media.Source, s *media.Stream, refs []media.SampleRefs, filter media.BitstreamFilter) (demuxer, error) {
	if x.HasSampleTables() {
		return sampletable.Open(src, s, refs, filter)
	}
	return tsdemux.Open(src, x, s, refs)
}

// sourceBytes returns how much a demuxer reads for a span.
func sourceBytes(x *media.Index, s *media.Stream, span media.Span) int64 {
	refs, _, _ := x.Refs(s, span.First, span.End)
	if x.HasSampleTables() {
		return sampletable.SourceBytes(s, refs, x.SourceSize)
	}
	return tsdemux.SourceBytes(refs)
}
