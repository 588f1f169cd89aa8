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
		o.Role, o.Interleaved = AlternateAudio, interleaved(&x.Streams[0], &x.Streams[n])
	}
	return o
}

// interleaved reports whether reading alternate audio means reading most of the main
// stream too. A muxer lays out a whole file in one way, so a few segments tell.
func interleaved(main, audio *media.Stream) bool {
	const samples = 8
	if len(audio.Segments) != len(main.Segments) || len(main.Segments) == 0 {
		return false
	}
	for i := range samples {
		n := i * len(main.Segments) / samples
		m, a := &main.Segments[n], &audio.Segments[n]
		if a.SourceBytes > m.SourceBytes/2 && a.SourceBytes > a.Size {
			return true
		}
	}
	return false
}

type tsMuxer struct{ index *media.Index }

func (m tsMuxer) Mux(w io.Writer, src media.Source, o *Output, first, end int) error {
	return m.MuxJointly(src, []Part{{w, o, first, end}})
}

func (m tsMuxer) Siblings(o *Output) (siblings []Output) {
	if o.Role == AlternateAudio && !o.Interleaved {
		return nil
	}
	for n := range m.index.TSStreams() {
		if other := OpenTS(m.index, n); n != o.Spec.Stream && (n == 0 || other.Interleaved) {
			siblings = append(siblings, other)
		}
	}
	return siblings
}

func (m tsMuxer) MuxJointly(src media.Source, parts []Part) error {
	ranges := make([]blockRange, len(parts))
	for i, p := range parts {
		ranges[i] = blockRange{w: p.W, stream: p.Output.Spec.Stream, first: p.Output.BlocksBefore(p.First), end: p.Output.BlocksBefore(p.End)}
	}
	return writeTS(m.index, src, ranges)
}
