package media

import (
	"errors"
	"fmt"
	"io"
)

// ErrMismatch means that a source does not hold what its index says.
var ErrMismatch = errors.New("the source does not match its index")

// Package writes blocks [first, end) of a stream: exactly the bytes that the
// index promises, however the range is cut. It writes as it reads, in pieces of
// up to 128 KiB. It opens src once, unless the file keeps those blocks' frames
// far apart.
//
// After any error, what has been written is a correct prefix of the blocks. For
// MPEG-TS that holds even if src is not the file that was indexed, since each
// piece is checked before it is written. For others, it is up to src.
func (x *Index) Package(w io.Writer, src Source, stream, first, end int) error {
	switch {
	case stream < 0 || stream >= len(x.Streams):
		return fmt.Errorf("package stream %d: the title has %d", stream, len(x.Streams))
	case first < 0 || first > end || end > len(x.Streams[stream].Blocks):
		return fmt.Errorf("package blocks [%d, %d): the stream has %d", first, end, len(x.Streams[stream].Blocks))
	case src.Size() != x.SourceSize:
		return fmt.Errorf("%w: it has %d bytes, not %d", ErrMismatch, src.Size(), x.SourceSize)
	}

	s := &x.Streams[stream]
	refs, ok := x.refs(s, first, end)
	if !ok {
		return fmt.Errorf("package blocks [%d, %d): %w", first, end, errDamagedIndex)
	}
	demux, err := x.openDemuxer(src, s, refs)
	if err != nil {
		return fmt.Errorf("package blocks [%d, %d): %w", first, end, err)
	}
	defer demux.close()

	out := checker{out: w}
	writer := newBlockWriter(s.Tracks, out.send)
	defer writer.release()
	for n := first; n < end; n++ {
		r := &refs[n-first]
		out.sums, out.owed = r.sums, s.Blocks[n].Size
		err := writer.write(n, r, demux.next)
		if err == nil && out.owed > 0 {
			err = ErrMismatch
		}
		if err != nil {
			return fmt.Errorf("package block %d: %w", n, err)
		}
	}
	return nil
}

// A demuxer reads the samples of some blocks from a source.
type demuxer interface {
	// next returns a queue that begins with a track's next sample.
	next(track int) (*queue, error)
	close()
}

func (x *Index) openDemuxer(src Source, s *Stream, refs []sampleRefs) (demuxer, error) {
	if x.framed() {
		return openTableDemuxer(src, s, refs)
	}
	return openTSDemuxer(src, x, s, refs)
}

// sourceBytes returns how much Package reads to make a span.
func (x *Index) sourceBytes(s *Stream, span Span) int64 {
	refs, _ := x.refs(s, span.First, span.End)
	if x.framed() {
		return framedSourceBytes(s, refs, x.SourceSize)
	}
	start, end := tsExtent(refs)
	return end - start
}

// A checker passes on the pieces of a block that are as the index says.
type checker struct {
	out  io.Writer
	owed int64    // bytes of the block
	sums []uint32 // of its pieces that are owed, if the index has any
}

func (c *checker) send(piece []byte) error {
	if int64(len(piece)) != min(c.owed, pieceSize) {
		return ErrMismatch
	}
	if len(c.sums) > 0 {
		if checksum(piece) != c.sums[0] {
			return ErrMismatch
		}
		c.sums = c.sums[1:]
	}
	c.owed -= int64(len(piece))
	_, err := c.out.Write(piece)
	return err
}
