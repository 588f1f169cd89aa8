// Package ts muxes samples as MPEG-TS, a block at a time.
package ts

import (
	"io"

	"origin/internal/media"
)

// Revision numbers this muxer, and must grow whenever the same samples would give
// different bytes. An index records the revision that measured it, and is built again
// for another.
const Revision = 1

// A Writer writes the blocks of one stream, and checks each piece against the
// index before it passes it on.
type Writer struct {
	stream *media.Stream
	blocks *blockWriter
	out    io.Writer
	owed   int64    // bytes of the block
	sums   []uint32 // of its pieces that are owed, if the index has any
}

// NewWriter returns a Writer, which the caller must release.
func NewWriter(out io.Writer, s *media.Stream) *Writer {
	w := &Writer{stream: s, out: out}
	w.blocks = newBlockWriter(s.Tracks, w.send)
	return w
}

// Release gives up the Writer's memory.
func (w *Writer) Release() { w.blocks.release() }

// WriteBlock writes the stream's nth block, and releases its samples.
func (w *Writer) WriteBlock(n int, r *media.SampleRefs, layout *media.TSLayout, next NextFunc) error {
	w.sums, w.owed = layout.Sums, w.stream.Blocks[n].Size
	err := w.blocks.write(n, r, layout, next)
	if err == nil && w.owed > 0 {
		return media.ErrMismatch
	}
	return err
}

func (w *Writer) send(piece []byte) error {
	if int64(len(piece)) != min(w.owed, media.PieceSize) {
		return media.ErrMismatch
	}
	if len(w.sums) > 0 {
		if media.Checksum(piece) != w.sums[0] {
			return media.ErrMismatch
		}
		w.sums = w.sums[1:]
	}
	w.owed -= int64(len(piece))
	_, err := w.out.Write(piece)
	return err
}
