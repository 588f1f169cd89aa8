package store

import (
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"testing"
	"time"

	"go.etcd.io/bbolt"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// manyRecords fill enough pages to need a branch.
func manyRecords(n int) (records []Record) {
	for i := range n {
		records = append(records, Record{Key: fmt.Sprintf("film-%06d.ts", i), Version: "v", State: Pending})
	}
	return records
}

func quietStore(t testing.TB, folder string) *Store {
	s, err := Open(folder, slog.New(slog.DiscardHandler))
	must(t, err)
	return s
}

func storeOf(t testing.TB, records []Record) []byte {
	folder := t.TempDir()
	s := quietStore(t, folder)
	must(t, s.Add(records))
	must(t, s.Close())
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
		var s *Store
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
		defer s.Close()

		s.Record(records[0].Key)
		if s.Add(records) != nil { // it has started afresh
			must(t, s.Add(records))
		}
		for _, want := range records {
			if got, _ := s.Record(want.Key); got != want {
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
		if _, ok := s.Record(r.Key); ok {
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
	must(t, s.Add(manyRecords(1)))
	if _, err := f.file.Stat(); !errors.Is(err, os.ErrClosed) {
		t.Error("the damaged file is still open")
	}
}

// checkPages knows bbolt's format from outside, so it must accept all that bbolt writes.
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
