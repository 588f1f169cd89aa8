package packager

import (
	"io"
	"time"

	"origin/internal/media"
)

const (
	// RawChunk is the size of the chunks in which a raw object is stored.
	RawChunk = 1 << 20
	// rawChunkTime is what each counts as lasting. An object's real bitrate is not
	// known; this one, 8 Mb/s, only ranks its reads and its chunks among others.
	rawChunkTime = time.Second
)

// OpenRaw returns a source's own bytes, in chunks whose size divides RawChunk.
func OpenRaw(size, chunk int64) Output {
	return Output{Spec: Spec{Format: Raw}, Role: Download, Chunks: Chunks{size: size, each: chunk}, Muxer: rawMuxer{}}
}

type rawMuxer struct{}

func (rawMuxer) Mux(w io.Writer, src media.Source, o *Output, first, end int) error {
	start, _ := o.Bounds(first)
	_, stop := o.Bounds(end - 1)
	body, err := src.Open(start, stop-start)
	if err != nil {
		return err
	}
	defer body.Close()
	_, err = io.CopyBuffer(w, body, make([]byte, min(stop-start, 128<<10)))
	return err
}
