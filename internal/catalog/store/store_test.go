package store

import (
	"log/slog"
	"os"
	"reflect"
	"testing"
	"time"

	"origin/internal/media"
	"origin/internal/sidecar"
)

// What testdata/catalog.v1.db holds. That file is never made again.
var (
	storedAt    = time.Date(2026, 12, 20, 10, 0, 0, 0, time.UTC)
	storedTitle = Record{
		Key: "film/720p.ts", Size: 62_500, ETag: "e1", Modified: storedAt, Version: "v1", State: Ready,
		Summary: &Summary{Duration: 1, Codecs: "avc1.64001f", Width: 1280, Height: 720, Bandwidth: 500_000, Warnings: []string{"a warning"}},
	}
	storedPending = Record{Key: "other.ts", Version: "v2", State: Pending, Error: "an error", Attempts: 2, RetryAt: storedAt}
	storedLadder  = Record{Key: "film", Version: "v3", State: Ready, Summary: &Summary{Renditions: []string{"film/720p.ts"}}}
	storedGroup   = Group{Media: []string{"film/720p.ts"}, Sidecars: []*Sidecar{{
		Key: "film/en.vtt", ID: 7, Label: sidecar.Label{Language: "en", Name: "a name", Forced: true, SDH: true}, Warnings: []string{"a warning"},
		Cues: []media.Cue{{Start: time.Second, End: 2 * time.Second, Text: "a cue", Settings: "line:0"}},
	}}}
)

func storeIn(t testing.TB, folder string) *Store {
	t.Helper()
	s, err := Open(folder, slog.New(slog.NewTextHandler(t.Output(), nil)))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })
	return s
}

func TestFormat1StillOpens(t *testing.T) {
	folder := t.TempDir()
	if err := os.CopyFS(folder, os.DirFS("testdata")); err != nil {
		t.Fatal(err)
	}
	s := storeIn(t, folder)
	titles, _, _ := s.search(Query{Limit: 10}, searchBudget)
	group, _ := s.Group("film/")
	for _, pair := range [][2]any{
		{titles, []Record{storedLadder, storedTitle, storedPending}},
		{s.page(recordsBucket, "", ""), []Header{{storedTitle.Key, "v1", Ready}, {storedPending.Key, "v2", Pending}}},
		{group, storedGroup},
		{s.Counts(), Counts{Pending: 1, Ready: 1}},
	} {
		if !reflect.DeepEqual(pair[0], pair[1]) {
			t.Errorf("got %+v, want %+v", pair[0], pair[1])
		}
	}
	if index, err := s.Index(storedTitle.Key); err != nil || index.Streams[0].Duration != time.Second {
		t.Errorf("the index is %+v, with the error %v", index, err)
	}
}
