package packager

import (
	"fmt"
	"io"

	"origin/internal/media"
	"origin/internal/media/codec"
	"origin/internal/media/crypt"
	"origin/internal/media/demux/sampletable"
	tsdemux "origin/internal/media/demux/ts"
	"origin/internal/media/mux/cmaf"
)

// CMAFSpec names the CMAF output, as a reader of a movie's nth track wants it.
func CMAFSpec(n int) Spec { return Spec{Format: CMAF, Revision: cmaf.Revision, Stream: n} }

// OpenCMAF returns that output. The index must have a movie with such a track.
func OpenCMAF(x *media.Index, n int) Output {
	o := Output{Spec: CMAFSpec(n), Chunks: ChunksOf(x.Movie.Chunks), Extents: extentsOf(&x.Movie.Tracks[n]), Muxer: cmafMuxer{index: x}}
	if n > 0 {
		o.Role = AlternateAudio
	}
	return o
}

func extentsOf(t *media.MovieTrack) func(chunk int) (start, end int64) {
	extents := t.Extents // and no more of the index
	return func(chunk int) (start, end int64) { return extents[chunk].Start, extents[chunk].End }
}

type cmafMuxer struct {
	index *media.Index
	key   *crypt.Key // nil, or for cbcs
}

// Mux opens the source once, unless the file keeps the tracks far apart or a period
// starts in mid-GOP.
func (m cmafMuxer) Mux(w io.Writer, src media.Source, _ *Output, first, end int) error {
	x := m.index
	if src.Size() != x.SourceSize {
		return fmt.Errorf("%w: it has %d bytes, not %d", media.ErrMismatch, src.Size(), x.SourceSize)
	}
	movie := encryptedMovie(x, m.key)
	writer := cmaf.NewWriter(w, movie, m.key)
	defer writer.Release()
	for chunks := x.Movie.Chunks[first:end]; len(chunks) > 0; {
		read, err := planCMAF(x, chunks)
		if err == nil {
			read.movie, read.wholeGOPs = movie, m.key != nil
			err = read.write(writer, src)
		}
		if err != nil {
			return fmt.Errorf("package CMAF from %v: %w", chunks[0].Start, err)
		}
		chunks = chunks[len(read.chunks):]
	}
	return nil
}

// A cmafRead is one pass over the source, for some chunks whose blocks all differ.
type cmafRead struct {
	index  *media.Index
	chunks [][]int            // the parts of each that have any fragment
	all    media.Stream       // the movie's tracks in its order, and then those of metadata
	refs   []media.SampleRefs // by part, in the order of chunks

	movie     *media.Movie // with the sizes that are to be written
	wholeGOPs bool         // a fragment's header depends on its pictures' data
}

// planCMAF plans to read as many of the chunks as one pass can give, and at least one.
func planCMAF(x *media.Index, chunks []media.Span) (*cmafRead, error) {
	m, r := x.Movie, &cmafRead{index: x}
	for i := range m.Tracks {
		r.all.Tracks = append(r.all.Tracks, *x.Track(m.Tracks[i].Number))
	}
	for _, t := range x.Streams[0].Tracks {
		if t.Kind() == codec.Metadata {
			r.all.Tracks = append(r.all.Tracks, t)
		}
	}

	last := -1 // block
	for _, chunk := range chunks {
		var parts []int
		for part := chunk.First; part < chunk.End; part++ {
			block := m.Parts[part].Block
			switch {
			case m.PartSize(part) == 0:
				continue
			case block == last && parts == nil:
				return r, nil
			case block == last:
				return nil, media.ErrDamagedIndex
			}
			refs, err := x.RefsOf(r.all.Tracks, block)
			if err != nil {
				return nil, err
			}
			parts, r.refs, last = append(parts, part), append(r.refs, refs), block
		}
		r.chunks = append(r.chunks, parts)
	}
	return r, nil
}

// write makes the chunks. The samples of later tracks wait in the demuxer while the
// first is written, which is why the video goes first.
func (r *cmafRead) write(w *cmaf.Writer, src media.Source) error {
	demux, err := openDemuxer(r.index, src, &r.all, r.refs, cmaf.Filter)
	if err != nil {
		return err
	}
	defer demux.Close()

	var block cmaf.Block
	refs := r.refs
	for _, parts := range r.chunks {
		for track := range r.index.Movie.Tracks {
			for i, part := range parts {
				if err = r.take(&block, demux, track, part, &refs[i]); err == nil {
					err = w.WriteFragment(&r.all.Tracks[track], &r.movie.Tracks[track], part, &block)
				}
				if block.Release(); err != nil {
					return err
				}
			}
		}
		refs = refs[len(parts):]
	}
	return nil
}

// take moves a block's samples of one track from the demuxer. The first track takes
// the metadata too.
func (r *cmafRead) take(b *cmaf.Block, demux demuxer, track, part int, refs *media.SampleRefs) (err error) {
	b.Shift = refs.Shift
	repeats := len(r.index.Movie.Tracks[track].RunsOf(part)) > 1
	if r.index.HasSampleTables() && r.all.Tracks[track].Kind() == codec.Video && !repeats && !r.wholeGOPs {
		// The demuxer has checked the table.
		for frames := media.NewTableReader([]byte(refs.Tracks[track].Table)); frames.Next(); {
			b.Samples = append(b.Samples, frames.Sample(0))
		}
		b.Read = func() (*media.Sample, error) { return nextSample(demux, track) }
		return nil
	}
	b.Samples, err = appendSamples(b.Samples, demux, track, refs)
	for metadata := len(r.index.Movie.Tracks); track == 0 && metadata < len(refs.Tracks) && err == nil; metadata++ {
		b.Events, err = appendSamples(b.Events, demux, metadata, refs)
	}
	return err
}

func appendSamples(to []*media.Sample, demux demuxer, track int, refs *media.SampleRefs) ([]*media.Sample, error) {
	for range refs.Tracks[track].Samples {
		s, err := nextSample(demux, track)
		if err != nil {
			return to, err
		}
		to = append(to, s)
	}
	return to, nil
}

func nextSample(demux demuxer, track int) (*media.Sample, error) {
	q, err := demux.Next(track)
	if err != nil {
		return nil, err
	}
	return q.Pop(), nil
}

// cmafSourceBytes returns how much is read to make a chunk.
func cmafSourceBytes(x *media.Index, chunk media.Span) int64 {
	switch r, err := planCMAF(x, []media.Span{chunk}); {
	case err != nil:
		return 0
	case x.HasSampleTables():
		return sampletable.SourceBytes(&r.all, r.refs, x.SourceSize)
	default:
		return tsdemux.SourceBytes(r.refs)
	}
}
