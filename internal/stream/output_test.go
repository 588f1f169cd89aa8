package stream

import (
	"bytes"
	"io"
	"testing"
	"testing/synctest"
	"time"

	"origin/internal/body"
	"origin/internal/catalog"
	"origin/internal/media"
	"origin/internal/packager"
)

// masking is the muxer of a format that the origin does not have: the source with
// every byte changed.
type masking byte

func (m masking) Mux(w io.Writer, src media.Source, o *packager.Output, first, end int) error {
	var source bytes.Buffer
	if err := packager.OpenRaw(0, 1).Muxer.Mux(&source, src, o, first, end); err != nil {
		return err
	}
	_, err := w.Write(m.apply(source.Bytes()))
	return err
}

func (m masking) apply(source []byte) []byte {
	masked := bytes.Clone(source)
	for i := range masked {
		masked[i] ^= byte(m)
	}
	return masked
}

func TestAnotherOutputIsServedAndCachedBesideTheFirst(t *testing.T) {
	withRig(t, func(t *testing.T, r rig) {
		a := &loggingArchive{content: r.content}
		r.archive = a
		const size = 2 * packager.RawChunk
		title := &catalog.Title{Object: r.object.object, Version: "v"}
		chunks := packager.ChunksOf([]media.Span{
			{End: 1, Size: size / 2, SourceBytes: size / 2, Duration: time.Second},
			{First: 1, End: 2, Offset: size / 2, Size: size / 2, SourceBytes: size / 2, Start: time.Second, Duration: time.Second},
		})
		// reads plays an output, and returns how often that read the archive.
		reads := func(spec packager.Spec, m masking) int {
			t.Helper()
			a.lengths = nil
			var got bytes.Buffer
			s := Of(title, packager.Output{Spec: spec, Chunks: chunks, Muxer: m})
			if err := r.Send(t.Context(), body.Copying(&got), Player{}, &s, 0, size); err != nil || !bytes.Equal(got.Bytes(), m.apply(r.content[:size])) {
				t.Fatalf("%+v gave %d other bytes and %v", spec, got.Len(), err)
			}
			synctest.Wait()
			return len(a.lengths)
		}

		ts, other := packager.TSSpec(0), packager.Spec{Format: 7, Revision: 3}
		if reads(ts, 1) == 0 || reads(other, 2) == 0 {
			t.Fatal("one output was taken for the other")
		}
		if reads(ts, 1)+reads(other, 2) > 0 || r.pool.Used() > 0 {
			t.Error("the disk does not keep both")
		}
		revised := packager.Spec{Format: 7, Revision: 4}
		if reads(revised, 3) == 0 || reads(ts, 1) > 0 || reads(other, 2) == 0 {
			t.Error("a new revision of one muxer must replace that muxer's chunks, and no others")
		}
	})
}
