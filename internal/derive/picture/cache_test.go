package picture

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"origin/internal/archive"
	"origin/internal/catalog"
	"origin/internal/media/mediatest"
)

func TestACrowdSharesOnePictureAndTheExcessIsRefusedAtOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := &world{stall: make(chan struct{})}
		m, errs := w.maker(t, nil), make(chan error, 1000)
		room, file := cap(m.posters.admitted), cardJPEG()
		for i := range room + 5 {
			key := fmt.Sprint(i, ".jpg")
			w.put(key, file)
			for range 3 {
				go func() {
					_, err := m.Poster(t.Context(), &catalog.Asset{Poster: key}, Poster{})
					errs <- err
				}()
			}
			synctest.Wait()
		}
		if len(errs) != 5*3 || int(w.reads.Load()) != cap(m.posters.running) {
			t.Errorf("%d requests have ended, and %d reads begun", len(errs), w.reads.Load())
		}
		close(w.stall)
		for i := range 3 * (room + 5) {
			if err := <-errs; (i < 5*3) != errors.Is(err, ErrBusy) || i >= 5*3 && err != nil {
				t.Errorf("request %d: %v", i, err)
			}
		}
		if int(w.reads.Load()) != room {
			t.Errorf("%d pictures took %d reads", room, w.reads.Load())
		}
	})
}

func TestWhatTheCacheKeeps(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w, calls := new(world), 0
		c := w.maker(t, nil).cache
		// tries returns how often a picture is made for two requests.
		tries := func(name string, data []byte, err error) int {
			calls = 0
			for range 2 {
				_, _ = c.get(t.Context(), recipe{kind: posterKind, name: name, make: func(context.Context) ([]byte, error) {
					calls++
					return data, err
				}})
				synctest.Wait()
			}
			return calls
		}
		want := func(what string, got, want int) {
			t.Helper()
			if got != want {
				t.Errorf("%s is made %d times, want %d", what, got, want)
			}
		}
		want("a picture", tries("good", cardJPEG(), nil), 1)
		want("one that the archive fails", tries("outage", nil, archive.ErrChanged), 2)
		want("one that cannot be decoded", tries("bad", nil, &Error{}), 1)
		time.Sleep(failureTTL)
		want("the same, later", tries("bad", nil, &Error{}), 1)

		for i := range 20 {
			tries(fmt.Sprint(i), make([]byte, 1<<20), nil)
		}
		if c.size > memoryBudget || c.kept.Len() != 15 {
			t.Errorf("%d pictures take %d bytes", c.kept.Len(), c.size)
		}
		want("one that only the store has", tries("good", cardJPEG(), nil), 0)
		want("one that is damaged there", tries("0", cardJPEG(), nil), 1)
	})
}

func TestAnFFmpegThatFailsIsNotRunAgain(t *testing.T) {
	defer func(before time.Duration) { limits.Time = before }(limits.Time)
	for cause, script := range map[string]string{
		"crashed":        "kill -SEGV $$",
		"did not finish": "exec /bin/sleep 60",
		"gave 4 bytes":   "printf half",
		"ffmpeg":         "exec /bin/cat /dev/zero",
	} {
		if limits.Time = time.Minute; cause == "did not finish" {
			limits.Time = time.Millisecond
		}
		tool, w := *realFFmpeg(t), new(world)
		tool.Path = filepath.Join(t.TempDir(), "ffmpeg")
		must(t, os.WriteFile(tool.Path, []byte("#!/bin/sh\n"+script+"\n"), 0o700))
		m, asset := w.maker(t, &tool), assetOf(w.title(t, "a.ts", mediatest.Film(mediatest.Options{})))
		for range 2 {
			_, err := m.Poster(t.Context(), asset, Poster{Time: new(time.Second)})
			if unusable, ok := errors.AsType[*Error](err); !ok || !strings.Contains(unusable.cause.Error(), cause) {
				t.Errorf("%s: got %v (%v)", script, err, errors.Unwrap(err))
			}
		}
		if reads := w.reads.Load(); reads != 1 {
			t.Errorf("%s: two requests took %d reads", script, reads)
		}
	}
}
