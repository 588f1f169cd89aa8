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
	return writeTS(x, src, []blockRange{{w: w, stream: stream, first: first, end: end}})
}

// A blockRange is blocks [first, end) of a stream, and where they are written.
type blockRange struct {
	w                  io.Writer
	stream, first, end int

	refs    []media.SampleRefs
	layouts []media.TSLayout
	track   int // the place of the stream's first track among those that are read
}

func (r *blockRange) load(x *media.Index) (err error) {
	switch {
	case r.stream < 0 || r.stream >= len(x.TSStreams()):
		return fmt.Errorf("package stream %d: the title has %d", r.stream, len(x.TSStreams()))
	case r.first < 0 || r.first > r.end || r.end > len(x.Streams[r.stream].Blocks):
		return fmt.Errorf("package blocks [%d, %d): the stream has %d", r.first, r.end, len(x.Streams[r.stream].Blocks))
	}
	if r.refs, r.layouts, err = x.Refs(&x.Streams[r.stream], r.first, r.end); err != nil {
		return fmt.Errorf("package blocks [%d, %d): %w", r.first, r.end, err)
	}
	return nil
}

// writeTS is WriteTS for ranges of several streams, which it makes from one pass over
// the source. It writes each block of every stream before the next block of any.
func writeTS(x *media.Index, src media.Source, ranges []blockRange) error {
	first, end := ranges[0].first, ranges[0].end
	for i := range ranges {
		if err := ranges[i].load(x); err != nil {
			return err
		}
		first, end = min(first, ranges[i].first), max(end, ranges[i].end)
	}
	if src.Size() != x.SourceSize {
		return fmt.Errorf("%w: it has %d bytes, not %d", media.ErrMismatch, src.Size(), x.SourceSize)
	}
	all, refs := joinRanges(x, ranges, first, end)
	demux, err := openDemuxer(x, src, all, refs, tsmux.Filter)
	if err != nil {
		return fmt.Errorf("package blocks [%d, %d): %w", first, end, err)
	}
	defer demux.Close()

	writers := make([]*tsmux.Writer, len(ranges))
	for i, r := range ranges {
		writers[i] = tsmux.NewWriter(r.w, &x.Streams[r.stream])
		defer writers[i].Release()
	}
	for n := first; n < end; n++ {
		for i := range ranges {
			r := &ranges[i]
			if n < r.first || n >= r.end {
				continue
			}
			next := func(track int) (*media.Queue, error) { return demux.Next(r.track + track) }
			if err := writers[i].WriteBlock(n, &r.refs[n-r.first], &r.layouts[n-r.first], next); err != nil {
				return fmt.Errorf("package block %d: %w", n, err)
			}
		}
	}
	return nil
}

// joinRanges returns a stream with the tracks of all the ranges, and its sample references
// for blocks [first, end). A track has no samples outside its own range.
func joinRanges(x *media.Index, ranges []blockRange, first, end int) (*media.Stream, []media.SampleRefs) {
	if len(ranges) == 1 {
		return &x.Streams[ranges[0].stream], ranges[0].refs
	}
	all := new(media.Stream)
	for i := range ranges {
		ranges[i].track = len(all.Tracks)
		all.Tracks = append(all.Tracks, x.Streams[ranges[i].stream].Tracks...)
	}
	refs := make([]media.SampleRefs, end-first)
	for i := range refs {
		refs[i].Tracks = make([]media.TrackRefs, len(all.Tracks))
	}
	for _, r := range ranges {
		for i, own := range r.refs {
			joint := &refs[r.first-first+i]
			joint.Shift, joint.SourceEnd = own.Shift, max(joint.SourceEnd, own.SourceEnd)
			copy(joint.Tracks[r.track:], own.Tracks)
		}
	}
	return all, refs
}
