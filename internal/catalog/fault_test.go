package catalog

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"go.etcd.io/bbolt"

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
	if r, _ := c.store.record("film.ts"); r.State != Ready || r.Version != version || c.Counts() != (Counts{Ready: 1}) {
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
		path := filepath.Join(state, storeFile)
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
			r, _ := c.store.record("film.ts")
			r.RetryAt = r.RetryAt.AddDate(1, 0, 0)
			c.save(r, nil, time.Now())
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

// manyRecords fill enough pages to need a branch.
func manyRecords(n int) (records []Record) {
	for i := range n {
		records = append(records, Record{Key: fmt.Sprintf("film-%06d.ts", i), Version: "v", State: Pending})
	}
	return records
}

func quietStore(t testing.TB, folder string) *store {
	s, err := openStore(folder, slog.New(slog.DiscardHandler))
	must(t, err)
	return s
}

func storeOf(t testing.TB, records []Record) []byte {
	folder := t.TempDir()
	s := quietStore(t, folder)
	must(t, s.add(records))
	must(t, s.close())
	data, err := os.ReadFile(filepath.Join(folder, storeFile))
	must(t, err)
	return data
}

// FuzzDamagedStore flips a bit, before the store is opened or while it is open. The
// store must then take all its records again, and give them back.
func FuzzDamagedStore(f *testing.F) {
	records := manyRecords(60)
	sound := storeOf(f, records)
	for page := 0; page < len(sound); page += os.Getpagesize() {
		if sound[page+8] == 0 {
			continue // it has never been used
		}
		// Its count, its overflow, and its first element's size and child.
		for i, at := range []int{10, 15, 23, 24, 24} {
			f.Add(uint(page+at), uint8(6*i), i%2 == 0)
		}
	}
	f.Fuzz(func(t *testing.T, at uint, bit uint8, whileOpen bool) {
		folder := t.TempDir()
		path := filepath.Join(folder, storeFile)
		must(t, os.WriteFile(path, sound, 0o600))
		must(t, os.Chtimes(path, time.Time{}, storedAt)) // a kernel's clock may not tick before the flip
		var s *store
		if whileOpen {
			s = quietStore(t, folder)
		}
		file, err := os.OpenFile(path, os.O_WRONLY, 0)
		must(t, err)
		at %= uint(len(sound))
		_, err = file.WriteAt([]byte{sound[at] ^ 1<<(bit%8)}, int64(at))
		must(t, errors.Join(err, file.Close()))
		if !whileOpen {
			s = quietStore(t, folder)
		}
		defer s.close()

		s.record(records[0].Key)
		if s.add(records) != nil { // it has started afresh
			must(t, s.add(records))
		}
		for _, want := range records {
			if got, _ := s.record(want.Key); got != want {
				t.Fatalf("got %+v, want %+v", got, want)
			}
		}
	})
}

func TestABranchThatLeadsToItselfIsCorrupt(t *testing.T) {
	records, folder := manyRecords(60), t.TempDir()
	data := storeOf(t, records)
	for at := 0; at < len(data); at += os.Getpagesize() {
		if page := data[at:]; native.Uint16(page[8:]) == branchPage {
			copy(page[pageHeader+elementSize+8:], page[:8])
		}
	}
	must(t, os.WriteFile(filepath.Join(folder, storeFile), data, 0o600))
	s := storeIn(t, folder)
	for _, r := range records {
		if _, ok := s.record(r.Key); ok {
			t.Fatal("the store has not started afresh")
		}
	}
}

// A reader that comes just after the truncation faults inside bbolt's locks.
func TestATruncatedStoreHoldsUpNoOne(t *testing.T) {
	folder := t.TempDir()
	s := storeIn(t, folder)
	f := s.db.file.Load()
	must(t, os.Truncate(filepath.Join(folder, storeFile), 0))
	for range 2 {
		if err := f.view(func(*bbolt.Tx) error { return nil }); !errors.Is(err, errCorrupt) {
			t.Errorf("a view gives %v", err)
		}
	}
	must(t, s.add(manyRecords(1)))
	if _, err := f.file.Stat(); !errors.Is(err, os.ErrClosed) {
		t.Error("the damaged file is still open")
	}
}

// The check is of another's format, so it must never find fault with what that writes.
func TestSoundPagesPass(t *testing.T) {
	s, records := storeIn(t, t.TempDir()), manyRecords(5000)
	for step, change := range []func(*writer, Record, int) error{
		func(w *writer, r Record, i int) error { return w.put(r, make([]byte, i%997/990*i)) },
		func(w *writer, r Record, i int) error { return removeIf(w, r, i%3 == 0) },
		func(w *writer, r Record, i int) error { return removeIf(w, r, i%1000 < 900) },
		func(w *writer, r Record, _ int) error { return w.remove(r.Key) },
	} {
		must(t, s.update(func(w *writer) (err error) {
			for i, r := range records {
				err = errors.Join(err, change(w, r, i))
			}
			return err
		}))
		for _, full := range []bool{false, true} {
			if err := checkPages(s.db.file.Load().file, full); err != nil {
				t.Errorf("after step %d: %v", step, err)
			}
		}
	}
}

func removeIf(w *writer, r Record, so bool) error {
	if !so {
		return nil
	}
	return w.remove(r.Key)
}

// BenchmarkCheckPages has 100,000 titles, with indexes of 4 kB, in the page cache.
func BenchmarkCheckPages(b *testing.B) {
	s := storeIn(b, b.TempDir())
	must(b, s.update(func(w *writer) (err error) {
		for _, r := range manyRecords(100_000) {
			err = errors.Join(err, w.put(r, make([]byte, 4000)))
		}
		return err
	}))
	for _, full := range []bool{false, true} {
		b.Run(fmt.Sprint("full=", full), func(b *testing.B) {
			for b.Loop() {
				must(b, checkPages(s.db.file.Load().file, full))
			}
		})
	}
}
