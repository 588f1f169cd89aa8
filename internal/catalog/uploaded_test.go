package catalog

import (
	"bytes"
	"context"
	"io"
	"testing"
	"testing/synctest"

	"origin/internal/archive"
	"origin/internal/media"
	"origin/internal/packager"
)

// unanswering is an archive whose reads wait until they are cancelled.
type unanswering struct{ *oneFilm }

func (a unanswering) Read(ctx context.Context, _ archive.Object, _, _ int64) (io.ReadCloser, error) {
	a.reads.Add(1)
	<-ctx.Done()
	return nil, ctx.Err()
}

func TestAnAdoptedIndexEndsTheIndexingThatOthersWaitFor(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a := unanswering{newOneFilm()}
		index, err := packager.Build(media.ReaderAt(bytes.NewReader(a.content), int64(len(a.content))))
		must(t, err)
		c := open(t, a, t.TempDir(), true)
		played := make(chan error)
		go func() {
			_, err := c.Title(t.Context(), "film.ts")
			played <- err
		}()
		synctest.Wait()
		must(t, c.Changed(t.Context(), "film.ts")) // as the bucket's event does
		synctest.Wait()
		reads := a.reads.Load()

		must(t, c.Adopt(t.Context(), archive.Object{Key: "film.ts", ETag: "1"}, index))
		must(t, <-played)
		if synctest.Wait(); a.reads.Load() != reads || c.builder.jobs.Find("film.ts") != nil {
			t.Errorf("it is being indexed still, with %d more reads", a.reads.Load()-reads)
		}
	})
}
