package store

import (
	"encoding/json"
	"errors"
	"testing"
)

// FuzzHeader puts one text in every field of a record that the archive or a file can fill.
func FuzzHeader(f *testing.F) {
	for _, text := range []string{"", `","version":"other","state":"failed`, `version":"`, `state`, `version\`, `\","state\":\"`} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		key := []byte(text)
		record, err := json.Marshal(Record{
			ETag: text, Version: "0123abcd", State: Ready, Error: text,
			Summary: &Summary{Codecs: text, Warnings: []string{text, text}, Renditions: []string{text}},
		})
		must(t, err)
		sealed := seal(key, record)
		if got, err := readHeader(key, sealed); err != nil || got != (Header{Key: text, Version: "0123abcd", State: Ready}) {
			t.Errorf("%s gives %+v and %v", record, got, err)
		}
		sealed[0] ^= 1
		if _, err := readHeader(key, sealed); !errors.Is(err, errDamaged) {
			t.Errorf("a damaged record gives %v", err)
		}
	})
}

func TestOnlyTopLevelMembersMakeTheHeader(t *testing.T) {
	for record, want := range map[string]string{
		`{"size":0,"etag":"","version":"v","state":"ready"}`:     "v ready",
		`{"state":"failed","size":-12,"version":"v"}`:            "v failed",
		`{"old_state":"failed","version":"v","state":"pending"}`: "v pending",
		`{"etag":"state","version":"v","state":""}`:              "v ",
		`{"summary":{"version":"v","state":"ready"}}`:            " ",
		`{"version":"v","state":"rea`:                            " ",
		``:                                                       " ",
	} {
		if version, state := versionAndState([]byte(record)); string(version)+" "+string(state) != want {
			t.Errorf("%s gives %q and %q, want %q", record, version, state, want)
		}
	}
}
