package packager

import (
	"io"

	"origin/internal/media"
	"origin/internal/media/mux/ts"
)

// TSSpec names the MPEG-TS output of an index's nth stream.
func TSSpec(n int) Spec { return Spec{Format: TS, Revision: ts.Revision, Stream: n} }

// OpenTS returns that output. The index must have such a stream.
func OpenTS(x *media.Index, n int) Output {
	o := Output{Spec: TSSpec(n), Chunks: ChunksOf(x.Streams[n].Chunks), Muxer: tsMuxer{x}}
	if n > 0 {
		o.Role = AlternateAudio
	}
	return o
}

type tsMuxer struct{ index *media.Index }

func (m tsMuxer) Mux(w io.Writer, src media.Source, o *Output, first, end int) error {
	return WriteTS(w, m.index, src, o.Spec.Stream, o.BlocksBefore(first), o.BlocksBefore(end))
}
