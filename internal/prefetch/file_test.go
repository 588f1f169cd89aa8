package prefetch

import (
	"reflect"
	"testing"
	"time"

	"origin/internal/chunks"
)

// format1 is spelled out, as every release must read it.
const format1 = `[{"key":"a.ts","bytes":5000,"footprint":8192,"streams":[{"source":"18446744073709551615","rendition":65536,"runs":2}]},` +
	`{"key":"b.ts","until":"2026-03-01T20:00:00Z","bytes":1,"footprint":4096,"streams":[{"source":"7","rendition":65537,"runs":1}]}]`

func TestFormat1StillOpens(t *testing.T) {
	want := []hold{
		{key: "a.ts", whole: extent{5000, 8192}, own: extent{5000, 8192}, swept: everything{}, streams: []chunks.Stream{
			{Title: chunks.TitleOf("a.ts"), Source: 1<<64 - 1, OutputID: chunks.Packaged(1, 0), Chunks: 2},
		}},
		{key: "b.ts", until: time.Date(2026, 3, 1, 20, 0, 0, 0, time.UTC), whole: extent{1, 4096}, own: extent{1, 4096}, swept: everything{}, streams: []chunks.Stream{
			{Title: chunks.TitleOf("b.ts"), Source: 7, OutputID: chunks.Packaged(1, 1), Chunks: 1},
		}},
	}
	if got, err := decodeHolds([]byte(format1)); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
	if data, err := encodeHolds(want); err != nil || string(data) != format1 {
		t.Errorf("they are now stored as %s, %v", data, err)
	}
}

func FuzzDecodeHolds(f *testing.F) {
	f.Add([]byte(format1))
	f.Fuzz(func(t *testing.T, data []byte) {
		holds, _ := decodeHolds(data)
		for _, h := range holds {
			if h.key == "" || h.whole.bytes < 1 || h.whole.footprint < h.whole.bytes {
				t.Errorf("%q was read as %+v", data, h)
			}
		}
	})
}
