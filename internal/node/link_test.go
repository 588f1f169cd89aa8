package node

import (
	"log/slog"
	"os"
	"path/filepath"
	"reflect"
	"testing"
	"time"

	"origin/internal/sched"
)

func TestWhatIsKnownOfTheLinkSurvivesARestart(t *testing.T) {
	memo := linkMemo{path: filepath.Join(t.TempDir(), "state", linkFile), archive: "s3://films", log: slog.New(slog.DiscardHandler)}
	var known sched.Knowledge
	stop := memo.keep(func() sched.Knowledge { return known })
	known = sched.Knowledge{Bandwidth: 2.5e6, Playing: 1e6, Bases: map[uint64]sched.Base{1 << 63: {Rate: 5e4, Need: 6e4}}}
	if err := stop(); err != nil {
		t.Fatal(err)
	}
	if got := memo.load(time.Now()); !reflect.DeepEqual(got, known) {
		t.Errorf("got %+v; want %+v", got, known)
	}
	if got := memo.load(time.Now().Add(time.Hour)); !reflect.DeepEqual(got, sched.Knowledge{Bandwidth: known.Bandwidth}) {
		t.Errorf("an hour later, got %+v; want only the bandwidth", got)
	}
	if memo.archive = "s3://other"; memo.load(time.Now()).Bandwidth != 0 {
		t.Error("it is taken for another archive's")
	}
}

func TestTheLinkFileOfVersion1IsReadAndADamagedOneIgnored(t *testing.T) {
	memo := linkMemo{path: filepath.Join(t.TempDir(), "link.v1.json"), archive: " s3://films"}
	const head = `{"archive":"42911ac63b65f17a","saved":"2026-12-24T12:00:00Z",`
	for text, want := range map[string]sched.Knowledge{
		head + `"bandwidth":2500000,"playing":125000,"bases":{"7":[5,6]}}`: {Bandwidth: 2.5e6, Playing: 125e3, Bases: map[uint64]sched.Base{7: {Rate: 5, Need: 6}}},
		head + `"bandwidth":-1,"playing":-1}`:                              {},
		head + `"bandwidth":25`:                                            {},
		"":                                                                 {},
	} {
		if err := os.WriteFile(memo.path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		if got := memo.load(time.Date(2026, 12, 24, 12, 0, 5, 0, time.UTC)); !reflect.DeepEqual(got, want) {
			t.Errorf("%s gives %+v; want %+v", text, got, want)
		}
	}
}
