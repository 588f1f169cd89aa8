package catalog

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"origin/internal/archive"
	"origin/internal/chunks"
)

// replaceFilm returns the title that it replaces.
func replaceFilm(t *testing.T, a *oneFilm, c *Catalog) *Title {
	t.Helper()
	old := titleOf(t, c, "film.ts")
	a.etag.Add(1)
	if err := c.Changed(t.Context(), "film.ts"); err != nil {
		t.Fatal(err)
	}
	return old
}

func isServed(t *testing.T, c *Catalog, title *Title) bool {
	t.Helper()
	_, err := c.Version(t.Context(), title.Key, title.Version)
	if err != nil && !errors.Is(err, ErrNotFound) {
		t.Fatal(err)
	}
	return err == nil
}

func TestAnOldVersionEndsWhenIdleOrTooOldAndLeavesTheCache(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a := newOneFilm()
		c := open(t, a, t.TempDir(), true)
		var mu sync.Mutex
		var live []chunks.Source
		c.trimmer.outdated = func(_ chunks.Title, sources []chunks.Source) {
			mu.Lock()
			defer mu.Unlock()
			live = sources
		}
		wantCached := func(titles ...*Title) {
			t.Helper()
			mu.Lock()
			defer mu.Unlock()
			if !slices.EqualFunc(live, titles, func(s chunks.Source, t *Title) bool { return s == t.Source }) {
				t.Errorf("the caches keep %x; want %d versions", live, len(titles))
			}
		}

		idle, watched := replaceFilm(t, a, c), replaceFilm(t, a, c)
		current, start := titleOf(t, c, "film.ts"), time.Now()
		for ; isServed(t, c, watched); time.Sleep(oldIdle - expireEvery) {
			if time.Since(start) > oldIdle+expireEvery {
				wantCached(current, watched)
			}
		}
		if lasted := time.Since(start); lasted < oldSlack || lasted > oldSlack+oldIdle || isServed(t, c, idle) {
			t.Errorf("one has lasted %v, and the idle one is served: %v", lasted, isServed(t, c, idle))
		}
		time.Sleep(2 * expireEvery)
		wantCached(current)
	})
}

func TestOldVersionsKeepToTheirShareOfMemoryAndTheWatchedOneStays(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a := newOneFilm()
		c := open(t, a, t.TempDir(), true)
		watched := replaceFilm(t, a, c)
		isServed(t, c, watched)
		fit := int(c.old.limit() / c.old.bytes)
		for range fit + 5 {
			replaceFilm(t, a, c)
		}
		if c.old.len() != fit || !isServed(t, c, watched) {
			t.Errorf("%d are kept where %d fit, and the watched one is served: %v", c.old.len(), fit, isServed(t, c, watched))
		}
	})
}

func TestAViewingOutlastsManyReplacementsBetweenTwoOfItsRequests(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a := newOneFilm()
		c := open(t, a, t.TempDir(), true)
		isServed(t, c, titleOf(t, c, "film.ts"))
		watched := replaceFilm(t, a, c)
		for range c.old.limit()/c.old.bytes + 5 {
			time.Sleep(time.Millisecond)
			replaceFilm(t, a, c)
		}
		if !isServed(t, c, watched) {
			t.Error("versions that no one was playing have displaced it")
		}
	})
}

func TestAVersionThatNoOnePlaysDisplacesNoneThatIsPlayed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a := newOneFilm()
		c := open(t, a, t.TempDir(), true)
		var watched []*Title
		for c.old.len() == 0 || c.old.bytes+c.old.bytes/int64(c.old.len()) <= c.old.limit() {
			watched = append(watched, replaceFilm(t, a, c))
			isServed(t, c, watched[len(watched)-1])
		}
		replaceFilm(t, a, c)
		if i := slices.IndexFunc(watched, func(title *Title) bool { return !isServed(t, c, title) }); i >= 0 {
			t.Errorf("viewing %d of %d has ended", i+1, len(watched))
		}
	})
}

func TestAVersionThatIsRestoredPlaysAtOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a := newOneFilm()
		c := open(t, a, t.TempDir(), true)
		first := replaceFilm(t, a, c)
		titleOf(t, c, "film.ts")
		reads := a.reads.Load()
		a.etag.Store(1)
		if err := c.Changed(t.Context(), "film.ts"); err != nil {
			t.Fatal(err)
		}
		if now := titleOf(t, c, "film.ts"); now.Version != first.Version || now.Noncurrent || a.reads.Load() != reads {
			t.Errorf("got %+v after %d more reads", now.Object, a.reads.Load()-reads)
		}
	})
}

func TestTheCataloguesArchiveKnowsAFileThroughAChmod(t *testing.T) {
	dir := t.TempDir()
	file := filepath.Join(dir, "film.ts")
	a, err := archive.Open(archive.Options{URL: dir})
	if err := errors.Join(err, os.WriteFile(file, newOneFilm().content, 0o600)); err != nil {
		t.Fatal(err)
	}
	c := open(t, a, t.TempDir(), true)
	title := titleOf(t, c, "film.ts")
	if err := os.Chmod(file, 0o400); err != nil {
		t.Fatal(err)
	}
	if now, err := c.Archive().Stat(t.Context(), "film.ts"); err != nil || now.ETag != title.ETag {
		t.Errorf("got %+v and %v", now, err)
	}
	body, err := c.Archive().Read(t.Context(), archive.Object{Key: "film.ts", Size: title.Size, ETag: title.ETag}, 0, 1)
	if err != nil {
		t.Fatal(err)
	}
	defer body.Close()
}
