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

	"origin/internal/cluster/pins"
)

func TestFormat1Opens(t *testing.T) {
	const member = `{"url":"http://10.0.0.7:8080","direct_url":"https://a.example","weight":10.25,"version":"v1","instance":"X"}`
	want := Member{URL: "http://10.0.0.7:8080", DirectURL: "https://a.example", Weight: 10.25, Version: "v1", Instance: "X"}
	var state stateRecord
	err := json.Unmarshal([]byte(`{"name":"default","members":[`+member+`],"obeyed":{"epoch":"E","revision":9},"unsent":[{"key":"a.ts","purged":true}]}`), &state)
	if err != nil || !reflect.DeepEqual(state, stateRecord{"default", []Member{want}, pins.Mark{Epoch: "E", Revision: 9}, []unsentRecord{{"a.ts", true}}}) || !want.valid() {
		t.Errorf("got %+v, %v", state, err)
	}
	for text, want := range map[string]pins.Hold{`{}`: {}, `{"pinned":true}`: {Pinned: true}, `{"until":"2001-09-09T01:46:40Z"}`: {Until: time.Unix(1e9, 0).UTC()}} {
		var got pins.Hold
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
