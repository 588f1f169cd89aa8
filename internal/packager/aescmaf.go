package packager

import (
	"io"
	"iter"
	"sort"

	"origin/internal/media"
	"origin/internal/media/crypt"
	"origin/internal/media/mux/cmaf"
)

// aesCMAFMuxer encrypts each track's segments whole.
type aesCMAFMuxer struct {
	index *media.Index
	key   *crypt.Key
}

func (m aesCMAFMuxer) Mux(w io.Writer, src media.Source, o *Output, first, end int) error {
	movie := m.index.Movie
	var runs []crypt.Run
	for _, chunk := range movie.Chunks[first:end] {
		for i := range movie.Tracks {
			for _, run := range cmafRuns(&movie.Tracks[i], chunk) {
				runs = append(runs, run)
			}
		}
	}
	encrypter := crypt.NewSegmentWriter(w, m.key, runs)
	defer encrypter.Release()
	return cmafMuxer{index: m.index}.Mux(encrypter, src, o, first, end)
}

// aesMovie counts what encryption adds to a run as part of its last fragment.
func aesMovie(m *media.Movie) *media.Movie {
	return m.Resized(func(track int, fragments []media.Fragment) {
		for _, chunk := range m.Chunks {
			for last, run := range cmafRuns(&m.Tracks[track], chunk) {
				fragments[last].Size += int32(run.Growth())
			}
		}
	})
}

// cmafRuns yields what a chunk has of each of a track's segments, after the last part that
// gives it any bytes.
func cmafRuns(t *media.MovieTrack, chunk media.Span) iter.Seq2[int, crypt.Run] {
	return func(yield func(int, crypt.Run) bool) {
		n := sort.Search(len(t.Segments), func(n int) bool { return t.Segments[n].End > chunk.First })
		for ; n < len(t.Segments) && t.Segments[n].First < chunk.End; n++ {
			segment := &t.Segments[n]
			last := min(segment.End, chunk.End) - 1
			_, start := t.Before(max(segment.First, chunk.First))
			_, end := t.Before(last + 1)
			if start == end {
				continue
			}
			for t.Fragments[last].Size == 0 {
				last--
			}
			run := crypt.Run{Size: end - start}
			if end < segment.Offset+segment.Size {
				run.Filler = cmaf.Filler(run.Size, crypt.BlockSize)
			}
			if !yield(last, run) {
				return
			}
		}
	}
}
