package cluster

import (
	"encoding/json"
	"log/slog"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"origin/internal/prefetch"
	"origin/internal/sched"
	"origin/internal/stream"
)

var (
	aStream = stream.Name{Key: "caf\xe9.ts", Version: "5d41402abc4b2a76", Raw: true, N: 1}
	aPlayer = stream.Player{ID: "ABC", Session: "s", Address: "192.0.2.7", Report: sched.Report{Left: time.Second, Known: true}, Scrubbing: true, Admitted: true}
)

// messages has every field of version 1 set, but for an index, which has a format of its own.
// testdata holds them as version 1 of the protocol sends them.
var messages = map[string]any{
	"range":        rangeQuestion{aStream, aPlayer, 188, 376},
	"news":         news{From: "http://a", Draining: true, Notices: []notice{{aStream, aPlayer, 3, true}}},
	"news-answer":  Load{Draining: true, Fullness: 0.5, Viewers: 2, Sending: 3},
	"book":         bookQuestion{Number: 7, Stream: aStream, Player: aPlayer, Wait: time.Second},
	"book-answer":  bookAnswer{Full: "archive"},
	"index":        indexQuestion{"a.ts", "5d41402abc4b2a76", true},
	"index-answer": indexAnswer{Unplayable: "no video", Indexing: true},
	"cache":        cacheQuestion{[]string{"a.ts"}, 9},
	"cache-answer": []prefetch.Status{{Key: "a.ts", CachedBytes: 1, Pinned: true, WarmUntil: time.Unix(1e9, 0).UTC(), MissingBytes: 2, Error: "e"}},
}

func TestMessagesOfEarlierReleasesAreUnderstood(t *testing.T) {
	for name, want := range messages {
		sent, err := os.ReadFile("testdata/" + name + ".v1.gob")
		if err != nil {
			t.Fatal(err)
		}
		got := reflect.New(reflect.TypeOf(want))
		if err := decode(sent, got.Interface()); err != nil || !reflect.DeepEqual(got.Elem().Interface(), want) {
			t.Errorf("%s: got %+v, %v; want %+v", name, got.Elem(), err, want)
		}
	}
}

func TestSignaturesAreThoseOfEarlierReleases(t *testing.T) {
	c := &Cluster{Options: Options{Name: "default", Secret: "the secret"}}
	// printf '"default" "http://a" "news" "abc"' | openssl dgst -sha256 -hmac 'the secret'
	if got := c.sign("http://a", newsRoute, "abc"); got != "a281275de064d26f3f699fafcde0e6b12752883170d786a557ded1dcefd74a56" {
		t.Errorf("got %s", got)
	}
}

func TestFormat1Opens(t *testing.T) {
	const member = `{"url":"http://10.0.0.7:8080","direct_url":"https://a.example","weight":10.25,"version":"v1","instance":"X"}`
	want := Member{URL: "http://10.0.0.7:8080", DirectURL: "https://a.example", Weight: 10.25, Version: "v1", Instance: "X"}
	var state stateRecord
	err := json.Unmarshal([]byte(`{"name":"default","members":[`+member+`],"obeyed":{"epoch":"E","revision":9},"unsent":[{"key":"a.ts","purged":true}]}`), &state)
	if err != nil || !reflect.DeepEqual(state, stateRecord{"default", []Member{want}, mark{"E", 9}, []unsentRecord{{"a.ts", true}}}) || !want.valid() {
		t.Errorf("got %+v, %v", state, err)
	}
	for text, want := range map[string]hold{`{}`: {}, `{"pinned":true}`: {Pinned: true}, `{"until":"2001-09-09T01:46:40Z"}`: {Until: time.Unix(1e9, 0).UTC()}} {
		var got hold
		if err := json.Unmarshal([]byte(text), &got); err != nil || got != want {
			t.Errorf("%s: got %+v, %v", text, got, err)
		}
	}
}

func FuzzStateFile(f *testing.F) {
	f.Add(`{"name":"default","members":[{"url":"http://a","direct_url":"http://a","weight":1}]}`)
	f.Add(`{"name":"default","members":[{"url":"http://a","direct_url":"http://a\"\n#EXT","weight":1},{"url":"http://b","direct_url":"http://b"}]}`)
	f.Add(`{"name":"def`)
	f.Fuzz(func(t *testing.T, text string) {
		file := filepath.Join(t.TempDir(), stateFile)
		if err := os.WriteFile(file, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		for _, m := range readState(file, "default", slog.New(slog.DiscardHandler)).Members {
			if m.Weight <= 0 || strings.ContainsAny(m.DirectURL, "\"\r\n") {
				t.Errorf("%+v was taken in", m)
			}
		}
	})
}
