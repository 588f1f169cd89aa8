package packager

import (
	"fmt"
	"io"

	"origin/internal/media"
	tsmux "origin/internal/media/mux/ts"
)

// WriteTS writes blocks [first, end) of a stream as MPEG-TS: exactly the bytes the
// index promises, however the range is cut. It writes as it reads, in pieces of
// up to 128 KiB. It opens src once, unless the file keeps those blocks' frames
// far apart.
//
// After any error, what has been written is a correct prefix of the blocks. For
// MPEG-TS that holds even if src is not the file that was indexed, since each
// piece is checked before it is written. For others, it is up to src.
func WriteTS(w io.Writer, x *media.Index, src media.Source, stream, first, end int) error {
	switch {
	case stream < 0 || stream >= len(x.Streams):
		return fmt.Errorf("package stream %d: the title has %d", stream, len(x.Streams))
	case first < 0 || first > end || end > len(x.Streams[stream].Blocks):
		return fmt.Errorf("package blocks [%d, %d): the stream has %d", first, end, len(x.Streams[stream].Blocks))
	case src.Size() != x.SourceSize:
		return fmt.Errorf("%w: it has %d bytes, not %d", media.ErrMismatch, src.Size(), x.SourceSize)
	}

	s := &x.Streams[stream]
	refs, layouts, err := x.Refs(s, first, end)
	if err != nil {
		return fmt.Errorf("package blocks [%d, %d): %w", first, end, err)
	}
	demux, err := openDemuxer(x, src, s, refs, tsmux.Filter)
	if err != nil {
		return fmt.Errorf("package blocks [%d, %d): %w", first, end, err)
	}
	defer demux.Close()

	writer := tsmux.NewWriter(w, s)
	defer writer.Release()
	for n := first; n < end; n++ {
		if err := writer.WriteBlock(n, &refs[n-first], &layouts[n-first], demux.Next); err != nil {
			return fmt.Errorf("package block %d: %w", n, err)
		}
	}
	return nil
}
