package catalog

import (
	"bytes"
	"context"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"origin/internal/archive"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// alone runs a test again in a process of its own, and reports whether this is that.
func alone(t *testing.T) bool {
	if os.Getenv("TEST_ALONE") != "" {
		return true
	}
	cmd := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
	cmd.Env = append(os.Environ(), "TEST_ALONE=1")
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, out)
	}
	return false
}

// forbidWrites makes every write to a file fail, so it is for a test that is alone.
func forbidWrites(t *testing.T) (allow func()) {
	var was syscall.Rlimit
	must(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &was))
	must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Max: was.Max}))
	allow = func() { must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &was)) }
	t.Cleanup(allow)
	return allow
}

func versionNow(t *testing.T, c *Catalog) string {
	t.Helper()
	title, err := c.Title(t.Context(), "film.ts")
	must(t, err)
	return title.Version
}

func wantStored(t *testing.T, c *Catalog, version string) {
	t.Helper()
	if r, _ := c.store.Record("film.ts"); r.State != Ready || r.Version != version || c.Counts() != (Counts{Ready: 1}) {
		t.Errorf("the store has %+v and counts %+v; want version %s, ready", r, c.Counts(), version)
	}
}

func TestAStoreThatWasFullCatchesUp(t *testing.T) {
	if !alone(t) {
		return
	}
	for _, onDemand := range []bool{false, true} {
		synctest.Test(t, func(t *testing.T) {
			a := newOneFilm()
			c := open(t, a, t.TempDir(), onDemand)
			first := versionNow(t, c)
			allow := forbidWrites(t)
			for _, etag := range []int64{2, 1, 3} { // at 1, the listing agrees with the store
				a.etag.Store(etag)
				time.Sleep(time.Minute)
				if got := versionNow(t, c); (got == first) != (etag == 1) {
					t.Errorf("on demand %v: ETag %d has version %s, and the first had %s", onDemand, etag, got, first)
				}
			}
			last := versionNow(t, c)
			allow()
			time.Sleep(time.Minute)
			wantStored(t, c, last)
		})
	}
}

func TestACatalogueOpensOnAFullDisk(t *testing.T) {
	if !alone(t) {
		return
	}
	synctest.Test(t, func(t *testing.T) {
		a, state := newOneFilm(), t.TempDir()
		var reads [2]int64
		for i := range reads { // without a file, and then with one
			allow := forbidWrites(t)
			c := open(t, a, state, false)
			version := versionNow(t, c)
			allow()
			time.Sleep(time.Minute)
			wantStored(t, c, version)
			must(t, c.Close())
			reads[i] = a.reads.Load()
		}
		if reads[1] != reads[0] {
			t.Error("the title was indexed again")
		}
	})
}

func TestTheCountsRecoverFromADamagedRecord(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a, state := newOneFilm(), t.TempDir()
		c := open(t, a, state, false)
		version := versionNow(t, c)
		must(t, c.Close())
		path := filepath.Join(state, "catalog.v1.db")
		data, err := os.ReadFile(path)
		must(t, err)
		must(t, os.WriteFile(path, bytes.ReplaceAll(data, []byte(`"etag"`), []byte(`"etaG"`)), 0o600))

		c = open(t, a, state, false)
		time.Sleep(time.Minute)
		wantStored(t, c, version)
	})
}

// unreadable is an archive that lists its film, and for now cannot read it.
type unreadable struct {
	*oneFilm
	mended atomic.Bool
}

func (a *unreadable) Read(ctx context.Context, o archive.Object, offset, length int64) (io.ReadCloser, error) {
	if !a.mended.Load() {
		return nil, errors.New("slow down")
	}
	return a.oneFilm.Read(ctx, o, offset, length)
}

func TestAShortOutageMeansAShortPause(t *testing.T) {
	for name, meanwhile := range map[string]func(*testing.T, *Catalog){
		"a crowd asks": func(t *testing.T, c *Catalog) {
			for range 20 {
				_, _ = c.Title(t.Context(), "film.ts")
			}
		},
		"the clock is set back": func(_ *testing.T, c *Catalog) {
			r, _ := c.store.Record("film.ts")
			r.RetryAt = r.RetryAt.AddDate(1, 0, 0)
			c.entries.saveIfCurrent(r, nil)
		},
	} {
		synctest.Test(t, func(t *testing.T) {
			a := &unreadable{oneFilm: newOneFilm()}
			c := open(t, a, t.TempDir(), false)
			time.Sleep(time.Second)
			meanwhile(t, c)
			a.mended.Store(true)
			time.Sleep(time.Minute)
			if c.Counts().Ready != 1 {
				t.Errorf("if %s, the title is not ready a minute later", name)
			}
		})
	}
}

// inconsistent is an archive that lists one version, and takes a read of it for another's.
type inconsistent struct{ *oneFilm }

func (a inconsistent) Read(context.Context, archive.Object, int64, int64) (io.ReadCloser, error) {
	a.reads.Add(1)
	return nil, archive.ErrChanged
}

func TestAVersionThatIsListedButRefusedSaysSoAndIsReadLessAndLess(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a := inconsistent{newOneFilm()}
		c := open(t, a, t.TempDir(), false)
		time.Sleep(10 * time.Minute) // 40 listings
		if r, _ := c.Record("film.ts"); r.State != Pending || !strings.Contains(r.Error, "refuses to read") {
			t.Errorf("the record is %+v", r)
		}
		if reads := a.reads.Load(); reads > 8 {
			t.Errorf("it was read %d times", reads)
		}
		if _, err := c.Title(t.Context(), "film.ts"); err == nil || errors.Is(err, archive.ErrChanged) {
			t.Errorf("a request gives %v", err)
		}
	})
}
