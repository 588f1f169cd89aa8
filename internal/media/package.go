package media

import (
	"errors"
	"fmt"
	"io"

	"origin/internal/media/codec"
	"origin/internal/media/mpegts"
)

// ErrMismatch means that a source does not hold what its index says.
var ErrMismatch = errors.New("the source does not match its index")

// maxBacklog bounds the samples that wait for another track's. Build keeps the
// samples of a block far closer together, so only a wrong source gets there.
const maxBacklog = 8 * MaxRun

// Package writes blocks [first, end) of a stream: exactly the bytes that the
// index promises, however the range is cut. It opens src at most once, and
// writes as it reads, in pieces of up to 128 KiB.
//
// Each piece is checked against the index before it is written. So after any
// error, what has been written is a correct prefix of the blocks.
func (x *Index) Package(w io.Writer, src Source, stream, first, end int) error {
	switch {
	case stream < 0 || stream >= len(x.Streams):
		return fmt.Errorf("package stream %d: the title has %d", stream, len(x.Streams))
	case first < 0 || first > end || end > len(x.Streams[stream].Blocks):
		return fmt.Errorf("package blocks [%d, %d): the stream has %d", first, end, len(x.Streams[stream].Blocks))
	case x.Container != containerTS:
		return fmt.Errorf("package %q: this release does not read that container", x.Container)
	case src.Size() != x.SourceSize:
		return fmt.Errorf("%w: it has %d bytes, not %d", ErrMismatch, src.Size(), x.SourceSize)
	}

	p := packager{index: x, stream: &x.Streams[stream], end: end, out: w}
	defer p.close()
	if err := p.open(src, first); err != nil {
		return fmt.Errorf("package blocks [%d, %d): %w", first, end, err)
	}
	for n := first; n < end; n++ {
		if err := p.write(n); err != nil {
			return fmt.Errorf("package block %d: %w", n, err)
		}
	}
	return nil
}

// A packager is one call of Package.
type packager struct {
	index  *Index
	stream *Stream
	end    int
	out    io.Writer

	reader  *tsReader
	intakes []intake // by track
	writer  *blockWriter
	sums    []uint32 // of the pieces that the current block still owes
	owed    int64    // their size
}

// An intake keeps the samples of one track that are in the blocks being made.
// The source has others between blocks where Build left some out.
type intake struct {
	queue
	part  part // what is left of the one being read
	block int  // the one after that part's
}

// open starts reading the part of src that the blocks are made from.
func (p *packager) open(src Source, first int) (err error) {
	p.writer = newBlockWriter(p.stream.Tracks, p.send)
	var sourceEnd int64
	for n := first; n < p.end; n++ {
		r, ok := p.recipe(n)
		if !ok {
			return errDamagedIndex
		}
		sourceEnd = max(sourceEnd, r.sourceEnd)
	}

	p.intakes = make([]intake, len(p.stream.Tracks))
	var taps []*tap
	for i := range p.intakes {
		in, t := &p.intakes[i], &p.stream.Tracks[i]
		if in.block = first; p.nextPart(i) {
			from := in.part.from
			from.Config = p.index.configs[in.part.config]
			taps = append(taps, newTap(t, from, func(s *sample) { p.admit(i, s) }))
		}
	}
	if len(taps) > 0 {
		p.reader, err = openTS(src, &p.index.ts, taps, sourceEnd)
	}
	return err
}

// sourceBytes returns how much Package reads to make a span.
func (x *Index) sourceBytes(s *Stream, span Span) int64 {
	start, end := x.SourceSize, int64(0)
	for _, b := range s.Blocks[span.First:span.End] {
		var r recipe
		decode([]byte(b.recipe), r.code)
		for _, p := range r.parts {
			if p.samples > 0 {
				start, end = min(start, p.from.Origin), max(end, r.sourceEnd)
			}
		}
	}
	return max(end-start, 0)
}

func (p *packager) close() {
	if p.reader != nil {
		p.reader.close()
	}
	for i := range p.intakes {
		p.intakes[i].clear()
	}
	p.writer.release()
}

func (p *packager) recipe(n int) (r recipe, ok bool) {
	b := &p.stream.Blocks[n]
	ok = decode([]byte(b.recipe), r.code) && r.valid(p.index, p.stream, b)
	return r, ok
}

// nextPart moves a track's intake on to a part with samples left, if any has.
func (p *packager) nextPart(track int) bool {
	in := &p.intakes[track]
	for ; in.part.samples == 0 && in.block < p.end; in.block++ {
		r, _ := p.recipe(in.block) // checked by open
		in.part = r.parts[track]
	}
	return in.part.samples > 0
}

func (p *packager) admit(track int, s *sample) {
	in := &p.intakes[track]
	if !p.nextPart(track) || s.From.Before(&in.part.from) {
		s.release()
		return
	}
	in.part.samples--
	in.push(s)
}

func (p *packager) write(n int) error {
	r, _ := p.recipe(n) // checked by open
	p.sums, p.owed = r.sums, p.stream.Blocks[n].Size
	if err := p.writer.write(n, &r, p.feed); err != nil {
		return err
	}
	if p.owed > 0 {
		return ErrMismatch
	}
	return nil
}

func (p *packager) feed(track int) (*queue, error) {
	q := &p.intakes[track].queue
	for q.len() == 0 {
		err := p.reader.read()
		if errors.Is(err, mpegts.ErrEnd) || errors.Is(err, codec.ErrTooLarge) || p.backlog() > maxBacklog {
			return nil, ErrMismatch
		}
		if err != nil {
			return nil, fmt.Errorf("read the source: %w", err)
		}
	}
	return q, nil
}

func (p *packager) backlog() (n int) {
	for i := range p.intakes {
		n += p.intakes[i].memory
	}
	return n
}

func (p *packager) send(piece []byte) error {
	if int64(len(piece)) != min(p.owed, pieceSize) || checksum(piece) != p.sums[0] {
		return ErrMismatch
	}
	p.sums, p.owed = p.sums[1:], p.owed-int64(len(piece))
	_, err := p.out.Write(piece)
	return err
}
