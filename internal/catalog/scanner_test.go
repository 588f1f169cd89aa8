package catalog

import (
	"context"
	"fmt"
	"iter"
	"log/slog"
	"testing"
	"time"

	"origin/internal/archive"
	"origin/internal/catalog/store"
)

// listOnly is an archive that a listing of known titles needs no more of.
type listOnly struct {
	archive.Archive

	objects []archive.Object
}

func (a listOnly) List(context.Context) iter.Seq2[archive.Object, error] {
	return func(yield func(archive.Object, error) bool) {
		for _, o := range a.objects {
			if !yield(o, nil) {
				return
			}
		}
	}
}

// settled returns a catalogue, with no background work, that has indexed all of its archive.
func settled(t testing.TB, titles, perFolder int) *Catalog {
	var a listOnly
	var records []Record
	for n := range titles {
		o := archive.Object{Key: fmt.Sprintf("series-%06d/episode-%d.ts", n/perFolder, n), Size: 1, ETag: "e", Modified: time.Date(2026, 12, 20, 10, 0, 0, 0, time.UTC)}
		r := recordOf(o, Ready)
		r.Summary = &Summary{Duration: 1, Codecs: "avc1.64001f", Width: 1280, Height: 720, Bandwidth: 500_000, Warnings: []string{"a warning"}}
		a.objects, records = append(a.objects, o), append(records, r)
	}
	s, err := store.Open(t.TempDir(), slog.Default())
	must(t, err)
	t.Cleanup(func() { _ = s.Close() })
	must(t, s.Add(records))
	return newCatalog(t.Context(), s, Options{Archive: a, Log: slog.Default()})
}

// Allocations stand in for time: decoding a record makes about a dozen more.
func TestAListingThatFindsNothingNewDecodesNoRecord(t *testing.T) {
	const titles = 2*scanBatch + 1
	for perFolder, most := range map[int]float64{1: 54, 100: 31} {
		c := settled(t, titles, perFolder)
		allocations := testing.AllocsPerRun(1, func() {
			if objects, err := c.scanner.scan(); objects != titles || err != nil {
				t.Errorf("saw %d objects, with the error %v", objects, err)
			}
		})
		if each := allocations / titles; each > most {
			t.Errorf("with %d in a folder, a title takes %.1f allocations, want at most %v", perFolder, each, most)
		}
	}
}

// BenchmarkRescan is a listing that finds nothing new, without the archive's share.
func BenchmarkRescan(b *testing.B) {
	for _, perFolder := range []int{1, 10, 100} {
		for _, titles := range []int{10_000, 100_000} {
			b.Run(fmt.Sprintf("perFolder=%d/titles=%d", perFolder, titles), func(b *testing.B) {
				c := settled(b, titles, perFolder)
				b.ReportAllocs()
				for b.Loop() {
					_, err := c.scanner.scan()
					must(b, err)
				}
			})
		}
	}
}
