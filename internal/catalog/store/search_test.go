package store

import (
	"fmt"
	"slices"
	"syscall"
	"testing"
	"time"
)

func storeWith(tb testing.TB, records []Record) *Store {
	tb.Helper()
	s := storeIn(tb, tb.TempDir())
	for batch := range slices.Chunk(records, 10*pageSize) {
		if err := s.Add(batch); err != nil {
			tb.Fatal(err)
		}
	}
	return s
}

func TestSearchFindsEachMatchOnceWhateverThePageAndTheBudget(t *testing.T) {
	const decomposed = "films/E\u0301te\u0301.ts"
	s := storeWith(t, []Record{
		{Key: "Dune.ts", State: Ready},
		{Key: decomposed, State: Ready},
		{Key: "films/dune 2.ts", State: Pending, Error: `"state":"failed"`},
		{Key: "films/notes.ts", State: Failed},
		{Key: "Ωμέγα.ts", State: Ready},
	})
	for _, c := range []struct {
		query Query
		want  []string
	}{
		{Query{}, []string{"Dune.ts", decomposed, "films/dune 2.ts", "films/notes.ts", "Ωμέγα.ts"}},
		{Query{Text: "dUNE"}, []string{"Dune.ts", "films/dune 2.ts"}},
		{Query{Text: "ÉTÉ"}, []string{decomposed}},
		{Query{Text: "ωΜΈ"}, []string{"Ωμέγα.ts"}},
		{Query{Text: "absent"}, nil},
		{Query{Prefix: "films/", Text: "dune"}, []string{"films/dune 2.ts"}},
		{Query{Prefix: "Dune.ts"}, []string{"Dune.ts"}},
		{Query{State: Failed}, []string{"films/notes.ts"}},
	} {
		for _, size := range []struct{ limit, budget int }{{1, 100}, {2, 3}, {100, 1}, {100, 100}} {
			var got []string
			q := c.query
			for q.Limit = size.limit; ; {
				page, next, err := s.search(q, size.budget)
				if err != nil || len(page) > min(size.limit, size.budget) {
					t.Fatalf("%+v: got %d titles and error %v", q, len(page), err)
				}
				for _, r := range page {
					got = append(got, r.Key)
				}
				if q.After = next; next == "" {
					break
				}
			}
			if !slices.Equal(got, c.want) {
				t.Errorf("%+v in pages of %+v: got %q, want %q", c.query, size, got, c.want)
			}
		}
	}
}

func TestSearchStopsAtItsBudget(t *testing.T) {
	s := storeWith(t, []Record{{Key: "a", State: Ready}, {Key: "b", State: Ready}, {Key: "c", State: Ready}})
	if page, next, err := s.search(Query{Text: "c", Limit: 10}, 2); len(page) != 0 || next != "b" || err != nil {
		t.Errorf(`got %v, next %q and error %v; want an empty page and "b"`, page, next, err)
	}
}

func BenchmarkSearch(b *testing.B) {
	records := make([]Record, 100_000)
	for i := range records {
		name := "The Long Way Round"
		if i%10 == 0 {
			name = "Un Été à Tromsø"
		}
		records[i] = Record{
			Key: fmt.Sprintf("series/%04d/%s, Episode %02d.mp4", i/100, name, i%100), State: Ready,
			ETag: "5d41402abc4b2a76b9719d911017c592", Version: "5d41402abc4b2a76",
			Summary: &Summary{Duration: 2700, Codecs: "avc1.64001f,mp4a.40.2", Width: 1920, Height: 1080, Bandwidth: 4e6},
		}
	}
	s := storeWith(b, records)
	for _, c := range []struct {
		name  string
		query Query
	}{
		{"last page", Query{After: "series/0999"}},
		{"many matches", Query{Text: "episode 07"}},
		{"no match", Query{Text: "dune"}},
		{"none in state", Query{State: Failed}},
	} {
		b.Run(c.name, func(b *testing.B) {
			c.query.Limit = 50
			before := cpuTime()
			for b.Loop() {
				if _, _, err := s.search(c.query, searchBudget); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(1000*(cpuTime()-before).Seconds()/float64(b.N), "cpu-ms/op")
		})
	}
}

// cpuTime, unlike the clock, does not depend on what else the machine is doing.
func cpuTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // it fails only on a bad argument
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
