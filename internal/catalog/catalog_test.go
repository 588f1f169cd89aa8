package catalog

import (
	"bytes"
	"context"
	"errors"
	"io"
	"iter"
	"log/slog"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"origin/internal/archive"
	"origin/internal/chunks"
	"origin/internal/media/mediatest"
	"origin/internal/sched"
)

// Most of the catalogue is tested through the server, in package node. These
// tests need a fake clock.

// oneFilm is an archive with one object, whose ETag is a counter. At 0 it is gone.
type oneFilm struct {
	content   []byte
	etag      atomic.Int64
	subtitles atomic.Pointer[string] // of film.srt, which only ListDir shows
	reads     atomic.Int64
}

func newOneFilm() *oneFilm {
	a := &oneFilm{content: mediatest.Film(mediatest.Options{Duration: time.Second})}
	a.etag.Store(1)
	return a
}

func (a *oneFilm) Stat(_ context.Context, key string) (archive.Object, error) {
	if key != "film.ts" || a.etag.Load() == 0 {
		return archive.Object{}, archive.ErrNotFound
	}
	return archive.Object{Key: key, Size: int64(len(a.content)), ETag: strconv.FormatInt(a.etag.Load(), 10)}, nil
}

func (a *oneFilm) List(ctx context.Context) iter.Seq2[archive.Object, error] {
	return func(yield func(archive.Object, error) bool) {
		if o, err := a.Stat(ctx, "film.ts"); err == nil {
			yield(o, nil)
		}
	}
}

func (a *oneFilm) ListDir(_ context.Context, prefix string) ([]archive.Object, error) {
	if text := a.subtitles.Load(); text != nil && prefix == "film." {
		return []archive.Object{{Key: "film.srt", Size: int64(len(*text)), ETag: *text}}, nil
	}
	return nil, nil
}

func (a *oneFilm) Read(_ context.Context, o archive.Object, offset, length int64) (io.ReadCloser, error) {
	if o.Key == "film.srt" {
		return io.NopCloser(strings.NewReader(o.ETag)), nil
	}
	a.reads.Add(1)
	return io.NopCloser(bytes.NewReader(a.content[offset:][:length])), nil
}

func (*oneFilm) Close() error { return nil }

func open(t *testing.T, a archive.Archive, state string, onDemand bool) *Catalog {
	t.Helper()
	return openOn(t, a, sched.Spec{}, Options{State: state, OnDemand: onDemand, Memory: 1 << 20})
}

func openOn(t *testing.T, a archive.Archive, spec sched.Spec, o Options) *Catalog {
	t.Helper()
	link := sched.NewDevice(spec)
	o.Derived.Link = link
	c, err := Open(Options{
		Archive: a, Scheduler: sched.New(sched.Settings{Cycle: time.Second}, []*sched.Device{link}, nil), Link: link,
		State: o.State, OnDemand: o.OnDemand, Rescan: 15 * time.Second, Memory: o.Memory, Peers: o.Peers, Derived: o.Derived,
		Outdated: func(chunks.Title, []chunks.Source) {}, Log: slog.New(slog.NewTextHandler(t.Output(), nil)),
	})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = c.Close() })
	return c
}

func TestChangesShowWithin30SecondsThoughNothingIsRead(t *testing.T) {
	for _, onDemand := range []bool{false, true} {
		synctest.Test(t, func(t *testing.T) {
			a := newOneFilm()
			c := open(t, a, t.TempDir(), onDemand)
			old, err := c.Title(t.Context(), "film.ts")
			if err != nil {
				t.Fatal(err)
			}
			a.etag.Add(1)
			time.Sleep(29 * time.Second)
			if now, err := c.Title(t.Context(), "film.ts"); err != nil || now.Version == old.Version {
				t.Errorf("on demand %v: the version has not changed (error %v)", onDemand, err)
			}
			a.etag.Store(0)
			time.Sleep(29 * time.Second)
			if _, err := c.Title(t.Context(), "film.ts"); !errors.Is(err, ErrNotFound) {
				t.Errorf("on demand %v: a deleted title gives %v", onDemand, err)
			}
		})
	}
}

func TestASidecarShowsWithin30SecondsThoughTheVideoIsNotRead(t *testing.T) {
	for _, onDemand := range []bool{false, true} {
		synctest.Test(t, func(t *testing.T) {
			a := newOneFilm()
			c := open(t, a, t.TempDir(), onDemand)
			if p, err := c.Asset(t.Context(), "film.ts"); err != nil || len(p.Sidecars) != 0 {
				t.Fatalf("got %+v and %v", p, err)
			}
			reads := a.reads.Load()
			for _, text := range []string{"added", "changed"} {
				a.subtitles.Store(new("00:00,000 --> 00:01,000\n" + text))
				time.Sleep(29 * time.Second)
				p, err := c.Asset(t.Context(), "film.ts")
				if err != nil || len(p.Sidecars) != 1 || p.Sidecars[0].Cues[0].Text != text || a.reads.Load() != reads {
					t.Errorf("on demand %v, %s: got %+v and %v after %d more reads", onDemand, text, p, err, a.reads.Load()-reads)
				}
			}
		})
	}
}

func TestAnIndexThatARequestHoldsIsNotDecodedAgain(t *testing.T) {
	c := open(t, newOneFilm(), t.TempDir(), true)
	var titles [3]*Title
	for i := range titles {
		var err error
		if titles[i], err = c.Title(t.Context(), "film.ts"); err != nil {
			t.Fatal(err)
		}
		c.memory.remove("film.ts")
	}
	if titles[1].Index != titles[2].Index {
		t.Error("there are two copies of the index")
	}
}
