package catalog

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"os"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"origin/internal/archive"
	"origin/internal/catalog/store"
	"origin/internal/chunks"
	"origin/internal/media"
	"origin/internal/packager"
	"origin/internal/sched"
)

// fixture returns one of the packager's sources, and the index that the first release stored for it.
func fixture(t *testing.T, name string) (source []byte, released *media.Index) {
	t.Helper()
	source, err := os.ReadFile("../packager/testdata/" + name + ".source")
	must(t, err)
	stored, err := os.ReadFile("../packager/testdata/" + name + ".r1.index")
	must(t, err)
	released = new(media.Index)
	must(t, released.UnmarshalBinary(stored))
	return source, released
}

// asReleased returns the index of a source, marked as the first release's.
func asReleased(t *testing.T, source []byte) *media.Index {
	t.Helper()
	c := open(t, oneFilmOf(source), t.TempDir(), true)
	title, err := c.Title(t.Context(), "film.ts")
	must(t, err)
	index := *title.Index
	index.Facts = 0
	return &index
}

// stateWith returns a state folder after fill has written to its store.
func stateWith(t *testing.T, fill func(*store.Store)) string {
	t.Helper()
	state := t.TempDir()
	s, err := store.Open(state, slog.New(slog.DiscardHandler))
	must(t, err)
	fill(s)
	must(t, s.Close())
	return state
}

func stat(t *testing.T, a archive.Archive, key string) archive.Object {
	t.Helper()
	o, err := a.Stat(t.Context(), key)
	must(t, err)
	return o
}

// stateOfRelease returns a state folder in which a title is ready with a released index.
func stateOfRelease(t *testing.T, a archive.Archive, key string, index *media.Index) string {
	t.Helper()
	return stateWith(t, func(s *store.Store) { must(t, s.Put(index, readyRecord(stat(t, a, key), index))) })
}

func titleOf(t *testing.T, c *Catalog, key string) *Title {
	t.Helper()
	title, err := c.Title(t.Context(), key)
	must(t, err)
	return title
}

// flaky is an archive whose reads fail while err is set.
type flaky struct {
	oneFilm
	err   atomic.Pointer[error]
	tries atomic.Int64
}

func oneFilmOf(content []byte) *flaky {
	a := &flaky{oneFilm: oneFilm{content: content}}
	a.etag.Store(1)
	return a
}

func (a *flaky) Read(ctx context.Context, o archive.Object, offset, length int64) (io.ReadCloser, error) {
	a.tries.Add(1)
	if err := a.err.Load(); err != nil {
		return nil, *err
	}
	return a.oneFilm.Read(ctx, o, offset, length)
}

// openReleased returns a catalogue whose only title has a released index.
func openReleased(t *testing.T) (*Catalog, *flaky, *Title) {
	t.Helper()
	source, index := fixture(t, "h264")
	a := oneFilmOf(source)
	c := open(t, a, stateOfRelease(t, a, "film.ts", index), true)
	return c, a, titleOf(t, c, "film.ts")
}

// wantUntouched requires a title to be ready with its released index, in memory and in the store.
func wantUntouched(t *testing.T, c *Catalog, old *Title) {
	t.Helper()
	if now, err := c.Version(t.Context(), old.Key, old.Version); err != nil || packager.IsCurrent(now.Index) {
		t.Errorf("the title does not play from its released index (error %v)", err)
	}
	if r, _ := c.Record(old.Key); r.State != Ready || r.Error != "" || r.Version != old.Version || c.store.IndexSize(old.Key) == 0 {
		t.Errorf("the record is %+v", r)
	}
}

func TestAReleasedIndexIsUpgradedOnceAndOnlyOnRequest(t *testing.T) {
	for _, name := range []string{"h264", "hevc", "mpeg2", "mp4", "mov", "matroska", "mp3"} {
		synctest.Test(t, func(t *testing.T) {
			source, index := fixture(t, name)
			index.Warnings = []string{"out of date"}
			a := oneFilmOf(source)
			state := stateOfRelease(t, a, "film.ts", index)
			c := open(t, a, state, false)
			c.checker.outdated = func(Object) { t.Errorf("%s: its cache was purged", name) }
			time.Sleep(time.Minute)
			c.memory.remove("film.ts")
			old := titleOf(t, c, "film.ts")
			if packager.IsCurrent(old.Index) || a.reads.Load() > 0 {
				t.Fatalf("%s: it was indexed again unasked", name)
			}

			upgraded, err := c.Upgrade(t.Context(), old)
			must(t, err)
			if !packager.IsCurrent(upgraded.Index) || upgraded.Version != old.Version || upgraded.Object != old.Object {
				t.Errorf("%s: got %+v for %+v", name, upgraded, old)
			}
			for i, s := range old.Index.Streams {
				if !slices.Equal(upgraded.Index.Streams[i].Chunks, s.Chunks) {
					t.Errorf("%s: stream %d has other chunks", name, i)
				}
			}
			if r, _ := c.Record("film.ts"); slices.Contains(r.Summary.Warnings, "out of date") {
				t.Errorf("%s: the summary is the old one", name)
			}

			reads := a.reads.Load()
			c.memory.remove("film.ts") // a viewer still holds the old index
			if !packager.IsCurrent(titleOf(t, c, "film.ts").Index) {
				t.Errorf("%s: the old index is back after an eviction", name)
			}
			runtime.KeepAlive(old)
			must(t, c.Close())
			again, err := open(t, a, state, false).Upgrade(t.Context(), old)
			if err != nil || !packager.IsCurrent(again.Index) || a.reads.Load() != reads {
				t.Errorf("%s: after a restart, got %v and %d more reads", name, err, a.reads.Load()-reads)
			}
		})
	}
}

func TestACrowdSharesOneUpgradeThatOutlivesIt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := newLibrary()
		key := l.add("large", largeTS(), 1)[0]
		c := openOn(t, l, slowLink, Options{State: stateOfRelease(t, l, key, asReleased(t, largeTS())), OnDemand: true, Memory: 1 << 20})
		old := titleOf(t, c, key)
		var crowd sync.WaitGroup
		for range 50 {
			crowd.Go(func() {
				if _, err := c.Upgrade(t.Context(), old); !errors.Is(err, ErrIndexing) {
					t.Errorf("got %v, want ErrIndexing", err)
				}
			})
		}
		crowd.Wait()
		wantUntouched(t, c, old)

		time.Sleep(time.Minute)
		if !packager.IsCurrent(titleOf(t, c, key).Index) {
			t.Error("the upgrade stopped when the crowd left")
		}
		if read, most := l.bytesRead(key), len(largeTS())+2<<20; read > most {
			t.Errorf("%d bytes were read, want at most %d", read, most)
		}
	})
}

func TestAnInterruptedUpgradeLeavesTheTitleAsItWas(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := newLibrary()
		key := l.add("large", largeTS(), 1)[0]
		o := Options{State: stateOfRelease(t, l, key, asReleased(t, largeTS())), OnDemand: true, Memory: 1 << 20}
		c := openOn(t, l, slowLink, o)
		old := titleOf(t, c, key)
		if _, err := c.Upgrade(t.Context(), old); !errors.Is(err, ErrIndexing) {
			t.Fatalf("got %v, want ErrIndexing", err)
		}
		must(t, c.Close())
		wantUntouched(t, openOn(t, l, slowLink, o), old)
	})
}

func TestAFailedUpgradeIsTriedLessAndLessUntilItWorks(t *testing.T) {
	for _, fault := range []error{errors.New("slow down"), archive.ErrChanged} {
		synctest.Test(t, func(t *testing.T) {
			c, a, old := openReleased(t)
			a.err.Store(&fault)
			for range 1200 { // for two minutes
				if _, err := c.Upgrade(t.Context(), old); err == nil || errors.Is(err, archive.ErrChanged) || errors.Is(err, ErrIndexing) {
					t.Fatalf("%v: got %v", fault, err)
				}
				time.Sleep(100 * time.Millisecond)
			}
			if tries := a.tries.Load(); tries > 9 {
				t.Errorf("%v: the archive was tried %d times", fault, tries)
			}
			wantUntouched(t, c, old)

			a.err.Store(nil)
			time.Sleep(maxUpgradePause)
			_, err := c.Upgrade(t.Context(), old)
			must(t, err)
		})
	}
}

func TestASourceThatIsRefusedNowStillPlaysFromItsReleasedIndex(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c, a, old := openReleased(t)
		clear(a.content)
		var reads [2]int64
		for i := range reads {
			_, err := c.Upgrade(t.Context(), old)
			if _, ok := errors.AsType[*media.UnplayableError](err); !ok {
				t.Fatalf("got %v", err)
			}
			reads[i] = a.reads.Load()
			time.Sleep(time.Hour)
		}
		if reads[1] != reads[0] {
			t.Error("it was read again")
		}
		wantUntouched(t, c, old)
	})
}

func TestAVersionThatHasGoneIsNotUpgraded(t *testing.T) {
	for etag, fault := range map[int64]error{0: archive.ErrNotFound, 2: archive.ErrChanged} {
		synctest.Test(t, func(t *testing.T) {
			c, a, old := openReleased(t)
			a.etag.Store(etag)
			a.err.Store(&fault)
			if _, err := c.Upgrade(t.Context(), old); !errors.Is(err, ErrNotFound) {
				t.Errorf("%v: got %v, want ErrNotFound", fault, err)
			}
		})
	}
}

func TestAnUpgradeThatTheStoreMissedIsStoredLater(t *testing.T) {
	if !alone(t) {
		return
	}
	synctest.Test(t, func(t *testing.T) {
		c, _, old := openReleased(t)
		allow := forbidWrites(t)
		_, err := c.Upgrade(t.Context(), old)
		must(t, err)
		allow()
		time.Sleep(time.Minute)
		if index, err := c.store.Index("film.ts"); err != nil || !packager.IsCurrent(index) {
			t.Errorf("the store lacks the new index (error %v)", err)
		}
	})
}

func TestAClusterReadsASourceOnceToUpgradeIt(t *testing.T) {
	source, index := fixture(t, "h264")
	single, a, old := openReleased(t)
	_, err := single.Upgrade(t.Context(), old)
	must(t, err)
	once := a.reads.Load()

	synctest.Test(t, func(t *testing.T) {
		a := oneFilmOf(source)
		var peers [2]pair
		var nodes [2]*Catalog
		for i := range nodes {
			peers[i].indexes = func(chunks.Title) bool { return i == 0 }
			nodes[i] = openOn(t, a, sched.Spec{}, Options{State: t.TempDir(), OnDemand: true, Memory: 1 << 20, Peers: &peers[i]})
			peers[1-i].other.Store(nodes[i])
		}
		owner, borrower := nodes[0], nodes[1]
		must(t, owner.store.Put(index, readyRecord(stat(t, a, "film.ts"), index)))

		old := titleOf(t, borrower, "film.ts")
		if packager.IsCurrent(old.Index) || a.reads.Load() > 0 {
			t.Fatal("a plain loan caused an upgrade")
		}
		if _, err := borrower.Lend(t.Context(), Loan{Key: old.Key, Version: old.Version, Facts: media.Facts}, true); !errors.Is(err, ErrNotHere) {
			t.Errorf("asked for an upgrade, a node that is not the owner gives %v", err)
		}
		_, err := borrower.Upgrade(t.Context(), old)
		must(t, err)
		if !packager.IsCurrent(titleOf(t, owner, "film.ts").Index) || a.reads.Load() != once {
			t.Errorf("the owner was to upgrade it in %d reads, and there were %d", once, a.reads.Load())
		}
	})
}

func TestALaddersRecordFollowsAnUpgrade(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := newFolder()
		state := stateWith(t, func(s *store.Store) {
			for key, source := range f.objects {
				index := asReleased(t, source)
				index.Warnings = []string{"out of date"}
				must(t, s.Put(index, readyRecord(stat(t, f, key), index)))
			}
		})
		c := open(t, f, state, true)
		asset, err := c.Asset(t.Context(), "film")
		must(t, err)
		before, _ := c.Record("film")
		_, err = c.Upgrade(t.Context(), asset.Renditions[0])
		must(t, err)
		time.Sleep(time.Minute)
		if after, _ := c.Record("film"); len(after.Summary.Warnings) != len(before.Summary.Warnings)-1 {
			t.Errorf("the warnings were %q, and are %q", before.Summary.Warnings, after.Summary.Warnings)
		}
	})
}
