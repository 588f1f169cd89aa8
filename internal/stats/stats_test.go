package stats

import (
	"encoding/csv"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

var (
	noon    = time.Date(2026, 1, 31, 12, 0, 0, 0, time.UTC)
	onePlay = Counts{Plays: 1, Watched: time.Minute, Audience: [Parts]int64{1, 1}, Bytes: [Sources]int64{Disk: 3, Window: 2, Archive: 1}}
)

func open(t *testing.T, state string) *Store {
	s := Open(state, slog.New(slog.DiscardHandler))
	t.Cleanup(func() { _ = s.Close() })
	return s
}

func wantRows(t *testing.T, s *Store, q Query, want ...Row) {
	t.Helper()
	if got := Merge(s.Rows(q)); !slices.Equal(got, want) {
		t.Errorf("%+v: got %v; want %v", q, got, want)
	}
}

func put(t *testing.T, path, text string) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o750); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

func TestRowsAreKeptByTitleAndDayInUTC(t *testing.T) {
	s := open(t, t.TempDir())
	s.Add("a", noon.In(time.FixedZone("", 13*3600)), onePlay)
	s.Add("a", noon.Add(12*time.Hour), onePlay)
	s.Add("b", noon, onePlay)
	s.Add("idle", noon, Counts{})
	first, second := Row{"a", "2026-01-31", onePlay}, Row{"a", "2026-02-01", onePlay}
	wantRows(t, s, Query{Key: "a"}, first, second)
	wantRows(t, s, Query{From: "2026-02-01"}, second)
	wantRows(t, s, Query{To: "2026-01-31"}, first, Row{"b", "2026-01-31", onePlay})
}

func TestRowsAreSavedWithinSecondsAndAgainIfTheFolderGoes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		state := t.TempDir()
		open(t, state).Add("caf\xe9/100%.ts", noon, onePlay)
		for range 2 {
			time.Sleep(saveEvery + time.Millisecond)
			wantRows(t, openAndClose(state), Query{}, Row{"caf\xe9/100%.ts", "2026-01-31", onePlay})
			if err := os.RemoveAll(state); err != nil {
				t.Fatal(err)
			}
		}
	})
}

func openAndClose(state string) *Store {
	s := Open(state, slog.New(slog.DiscardHandler))
	_ = s.Close()
	return s
}

func TestAFailedSaveIsTriedAgain(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		state := t.TempDir()
		obstacle := folderIn(state).path("2026-01-31")
		put(t, filepath.Join(obstacle, "file"), "")
		open(t, state).Add("a", noon, onePlay)
		time.Sleep(saveEvery + time.Millisecond)
		if err := os.RemoveAll(obstacle); err != nil {
			t.Fatal(err)
		}
		time.Sleep(saveEvery)
		wantRows(t, openAndClose(state), Query{}, Row{"a", "2026-01-31", onePlay})
	})
}

func TestFormat1OpensBesideADamagedDay(t *testing.T) {
	state := t.TempDir()
	put(t, state+"/stats.v1/2026-01-30.json", `[{"key":"a","pl`)
	put(t, state+"/stats.v1/2026-01-31.json", `[{"key":"a%2Fb","plays":1,"watched_ns":60000000000,"audience":[1,1,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0],"bytes":[3,2,1]}]`)
	wantRows(t, open(t, state), Query{}, Row{"a/b", "2026-01-31", onePlay})
}

func TestTheOldestDayGoesFromMemoryAndDisk(t *testing.T) {
	state := t.TempDir()
	f := folderIn(state)
	for n := range maxDays {
		put(t, f.path(noon.AddDate(0, 0, n).Format(time.DateOnly)), `[{"key":"a","plays":1}]`)
	}
	s := open(t, state)
	s.Add("a", noon.AddDate(0, 0, maxDays), onePlay)
	_ = s.Close()
	if rows, dates := s.Rows(Query{}), f.dates(); len(rows) != maxDays || len(dates) != maxDays || dates[0] != "2026-02-01" {
		t.Errorf("got %d rows, and %d files from %s", len(rows), len(dates), dates[0])
	}
}

func TestMemoryIsBoundedAndAFullDayLosesNoPlay(t *testing.T) {
	s := openAndClose(t.TempDir()) // so that nothing is written
	const days, titles = 14, 100
	long := strings.Repeat("k", maxDayBytes/titles*2)
	for n := range days * titles {
		s.Add(fmt.Sprint(n, long), noon.AddDate(0, 0, n/titles), onePlay)
	}
	var kept int
	for _, row := range s.Rows(Query{}) {
		kept += len(row.Key)
	}
	var last Counts
	rows := s.Rows(Query{From: noon.AddDate(0, 0, days-1).Format(time.DateOnly)})
	for _, row := range rows {
		last.Add(row.Counts)
	}
	if kept > maxBytes || len(rows) > titles/2+1 || last.Plays != titles {
		t.Errorf("kept %d bytes of keys, and the last day has %d plays in %d rows", kept, last.Plays, len(rows))
	}
}

func TestATitleStaysTextInCSV(t *testing.T) {
	for key, want := range map[string]string{
		"dune - 2, \"é\".mp4": "dune - 2, \"é\".mp4",
		"=1+1":                "'=1+1",
		"+1":                  "'+1",
		"-1":                  "'-1",
		"@SUM(A1)":            "'@SUM(A1)",
		" =1":                 "' =1",
		"\t=1":                "'\t'=1",
		"007":                 "'007",
		"a; =1\n@b":           "a; '=1\n'@b",
	} {
		var text strings.Builder
		if err := WriteCSV(&text, []Row{{key, "2026-01-31", onePlay}}); err != nil {
			t.Fatal(err)
		}
		lines, err := csv.NewReader(strings.NewReader(text.String())).ReadAll()
		if err != nil || len(lines) != 2 || !slices.Equal(lines[1][:10], []string{want, "2026-01-31", "1", "60.0", "3", "2", "1", "1", "1", "0"}) {
			t.Errorf("%q: got %q, %v; want the title %q", key, lines, err, want)
		}
	}
}

func FuzzDayFile(f *testing.F) {
	f.Add(`[{"key":"a%2Fb","plays":1,"bytes":[3,2,1]}]`)
	f.Add(`[{"key":"%"}]`)
	f.Fuzz(func(t *testing.T, text string) {
		days := folderIn(t.TempDir())
		put(t, days.path("2026-01-31"), text)
		rows, err := days.read("2026-01-31")
		if err != nil || len(rows) == 0 {
			return
		}
		if err := days.write("2026-01-31", rows); err != nil {
			t.Fatal(err)
		}
		if again, err := days.read("2026-01-31"); err != nil || !slices.Equal(again, rows) {
			t.Errorf("wrote %v, and read %v, %v", rows, again, err)
		}
	})
}
