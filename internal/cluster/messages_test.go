package cluster

import (
	"encoding"
	"os"
	"reflect"
	"testing"
	"time"

	"origin/internal/cluster/rpc"
	"origin/internal/stats"
	"origin/internal/stream"
)

var (
	aStream      = wireStream{Key: "caf\xe9.ts", Version: "5d41402abc4b2a76", Raw: true, N: 1}
	aPlayer      = wirePlayer{ID: "ABC", Session: "s", Address: "192.0.2.7", Report: wireReport{Left: time.Second, Known: true}, Scrubbing: true, Admitted: true}
	aFastPlayer  = wirePlayer{ID: "ABC", Report: wireReport{Speed: 1.5, Stopped: true}}
	aLaterStream = wireStream{Key: "a.mp4", N: -1, Spec: wireSpec{Format: 2, Revision: 3, Stream: 1}}
	aLoad        = wireLoad{Draining: true, Fullness: 0.5, Viewers: 2, Sending: 3}
	aCacheStatus = wireCacheStatus{Key: "a.ts", CachedBytes: 1, Pinned: true, WarmUntil: time.Unix(1e9, 0).UTC(), MissingBytes: 2, Error: "e"}
)

// samples are the messages in testdata. A file there is never written again: a new
// field gets a new sample. Gob matches names alike in both directions, so the node
// that wrote a sample also understands those fields when this one sends them.
var samples = map[string]any{
	"range":                  rangeRequest{aStream, aPlayer, 188, 376},
	"range-playback-rate":    rangeRequest{aStream, aFastPlayer, 188, 376},
	"range-spec-continues":   rangeRequest{aLaterStream, wirePlayer{Report: wireReport{Continues: true}}, 188, 376},
	"range-unshared":         rangeRequest{Player: wirePlayer{Report: wireReport{Unshared: true}}},
	"range-encrypted":        rangeRequest{Stream: wireStream{N: -1, Spec: wireSpec{Format: 0x22, Revision: 1, KeyID: [16]byte{1, 2}, Fingerprint: 3}}},
	"range-title":            rangeRequest{Stream: wireStream{N: -1, Spec: wireSpec{Format: 0x22, Title: "film"}}},
	"news":                   heartbeat{From: "http://a", Draining: true, Notices: []progressEvent{{aStream, aPlayer, 3, true}}},
	"news-answer":            aLoad,
	"book":                   reserveRequest{Number: 7, Stream: aStream, Player: aPlayer, Wait: time.Second},
	"book-renditions":        reserveRequest{Number: 7, Stream: aStream, Renditions: []rendition{{aStream, 800_000}}},
	"book-clip":              reserveRequest{Number: 7, Stream: aStream, Start: 4 * time.Second, End: 14 * time.Second},
	"book-audio":             reserveRequest{Number: 7, Player: wirePlayer{Asset: 5}, Audio: &wireStream{Key: "a.m4a", N: -1, Beside: true}},
	"book-urls":              reserveRequest{Number: 7, URLsSince: time.Unix(1_800_000_000, 0).UTC()},
	"book-answer":            reserveResponse{Full: "archive"},
	"book-answer-renditions": reserveResponse{Offered: []bool{false, true}},
	"index":                  indexRequest{Key: "a.ts", Version: "5d41402abc4b2a76", Awaited: true},
	"index-facts":            indexRequest{Key: "a.ts", Version: "5d41402abc4b2a76", Facts: 1},
	"index-known-facts":      indexRequest{Key: "a.ts", Version: "5d41402abc4b2a76", KnownFacts: 1},
	"index-answer-facts":     indexResponse{Unplayable: "no video", Facts: 1},
	"index-answer":           indexResponse{Unplayable: "no video", Indexing: true},
	"index-answer-progress":  indexResponse{Indexing: true, Read: 1, Total: 2, Left: time.Second},
	"old-version":            oldVersionRequest{"film", "5d41402abc4b2a76"},
	"old-version-answer":     oldVersionResponse{Key: "film/a.ts", Size: 188, ETag: "e", VersionID: "v", Modified: time.Unix(1e9, 0).UTC(), Left: time.Hour},
	"cache":                  cacheRequest{[]string{"a.ts"}, 9},
	"range-key":              rangeRequest{Player: wirePlayer{Key: "film"}},
	"stats":                  statsRequest{"film", "2026-01-01", "2026-01-31"},
	"stats-answer":           []wireRow{{"film", "2026-01-31", 1, time.Minute, []int64{1, 0}, []int64{3, 2, 1}}},
	"cache-answer":           []wireCacheStatus{aCacheStatus},
}

func TestMessagesOfEarlierReleasesAreUnderstood(t *testing.T) {
	for name, want := range samples {
		sent, err := os.ReadFile("testdata/" + name + ".v1.gob")
		if err != nil {
			t.Fatal(err)
		}
		got := reflect.New(reflect.TypeOf(want))
		if err := rpc.Decode(sent, got.Interface()); err != nil || !reflect.DeepEqual(got.Elem().Interface(), want) {
			t.Errorf("%s: got %+v, %v; want %+v", name, got.Elem(), err, want)
		}
	}
}

func TestEveryFieldOfAMessageIsDeclaredHereAndHasASample(t *testing.T) {
	// An index has a format of its own. e2e/promises sends one between releases.
	sampled := map[string]bool{"indexResponse.Index": true, "oldVersionResponse.Index": true}
	var visit func(v reflect.Value)
	visit = func(v reflect.Value) {
		switch kind := v.Kind(); {
		case v.Type().Implements(reflect.TypeFor[encoding.BinaryMarshaler]()): // gob does not see its fields
		case kind == reflect.Pointer && !v.IsNil():
			visit(v.Elem())
		case kind == reflect.Slice:
			for i := range v.Len() {
				visit(v.Index(i))
			}
		case kind == reflect.Struct:
			if v.Type().PkgPath() != reflect.TypeFor[heartbeat]().PkgPath() {
				t.Errorf("a message holds a %s; give it a type in messages.go", v.Type())
			}
			for i := range v.NumField() {
				name := v.Type().Name() + "." + v.Type().Field(i).Name
				sampled[name] = sampled[name] || !v.Field(i).IsZero()
				visit(v.Field(i))
			}
		}
	}
	for _, message := range samples {
		visit(reflect.ValueOf(message))
	}
	for name, ok := range sampled {
		if !ok {
			t.Errorf("no sample sets %s, so a rename of it would go unnoticed", name)
		}
	}
}

func TestRoutesAreThoseOfEarlierReleases(t *testing.T) {
	got := [...]string{rangeRoute, heartbeatRoute, reserveRoute, withdrawRoute, indexRoute, cacheRoute, oldVersionRoute, statsRoute}
	if got != [...]string{"range", "news", "book", "withdraw", "index", "cache", "old-version", "stats"} {
		t.Errorf("got %q", got)
	}
}

// filled returns a value in which every field is set.
func filled[T any]() (value T) {
	var fill func(v reflect.Value)
	fill = func(v reflect.Value) {
		switch v.Kind() {
		case reflect.Struct:
			for _, field := range v.Fields() {
				fill(field)
			}
		case reflect.Array:
			fill(v.Index(0))
		case reflect.Bool:
			v.SetBool(true)
		case reflect.String:
			v.SetString("x")
		default:
			v.Set(reflect.ValueOf(2).Convert(v.Type()))
		}
	}
	fill(reflect.ValueOf(&value).Elem())
	return value
}

func TestConversionsKeepEveryField(t *testing.T) {
	for _, c := range []struct{ got, want any }{
		{streamToWire(streamFromWire(aStream)), aStream},
		{streamToWire(streamFromWire(aLaterStream)), aLaterStream},
		{streamFromWire(streamToWire(filled[stream.Name]())), filled[stream.Name]()},
		{playerFromWire(playerToWire(filled[stream.Player]())), filled[stream.Player]()},
		{loadFromWire(loadToWire(filled[Load]())), filled[Load]()},
		{queryFromWire(queryToWire(filled[stats.Query]())), filled[stats.Query]()},
		{rowFromWire(rowToWire(filled[stats.Row]())), filled[stats.Row]()},
		{playerToWire(playerFromWire(aPlayer)), aPlayer},
		{playerToWire(playerFromWire(aFastPlayer)), aFastPlayer},
		{loadToWire(loadFromWire(aLoad)), aLoad},
		{cacheStatusToWire(cacheStatusFromWire(aCacheStatus)), aCacheStatus},
	} {
		if c.got != c.want {
			t.Errorf("got %+v; want %+v", c.got, c.want)
		}
	}
}
