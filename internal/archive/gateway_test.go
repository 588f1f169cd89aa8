package archive_test

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"origin/internal/archive"
	"origin/internal/archive/archivetest"
)

func startGateway(t *testing.T) *archivetest.Gateway {
	t.Helper()
	archivetest.SetCredentials(t)
	g := archivetest.StartGateway(t)
	g.Put(t, "film.ts", []byte("film"))
	return g
}

func TestWrongSettingsAreAnOutage(t *testing.T) {
	g := startGateway(t)
	right := archive.Options{URL: g.URL(), Endpoint: g.Endpoint}
	for name, c := range map[string]struct {
		spoil  func(*testing.T, *archive.Options)
		advice string
	}{
		"bucket": {func(_ *testing.T, o *archive.Options) { o.URL = "s3://misspelt" }, "create the bucket"},
		"region": {func(_ *testing.T, o *archive.Options) { o.Region = "us-west-2" }, "is in " + g.Region},
		"region variable": {
			func(t *testing.T, _ *archive.Options) { t.Setenv("AWS_REGION", "us-west-2") }, "is in " + g.Region,
		},
		"scheme": {
			func(_ *testing.T, o *archive.Options) { o.Endpoint = strings.Replace(o.Endpoint, "http", "https", 1) }, "scheme",
		},
		"secret": {
			func(t *testing.T, _ *archive.Options) { t.Setenv("AWS_SECRET_ACCESS_KEY", "wrong") }, "SignatureDoesNotMatch",
		},
		"no credentials": {func(t *testing.T, _ *archive.Options) { archivetest.ClearCredentials(t) }, "AWS_ACCESS_KEY_ID"},
	} {
		t.Run(name, func(t *testing.T) {
			o := right
			c.spoil(t, &o)
			open(t, o).wantOutage(t, c.advice)
		})
	}
}

func TestRegionIsLearnedOnceByAnyOperation(t *testing.T) {
	g := startGateway(t)
	o := archive.Options{URL: g.URL(), Endpoint: g.Endpoint}
	open(t, o).wantKeys(t, "film.ts")
	obj := open(t, o).mustStat(t, "film.ts")

	a := open(t, o)
	for range 3 {
		a.wantRange(t, obj, []byte("film"), 0, 4)
	}
	a.wantMetric(t, 1+3, "origin_archive_requests_total")
	a.wantMetric(t, 0, "origin_archive_errors_total")
}

func TestObjectWithoutETagIsStillPinned(t *testing.T) {
	g := startGateway(t)
	path := filepath.Join(g.Dir, "copied.ts")
	writeFile(t, path, []byte("old"))
	a := open(t, archive.Options{URL: g.URL(), Endpoint: g.Endpoint})

	old := a.mustStat(t, "copied.ts")
	if listed := a.wantKeys(t, "film.ts", "copied.ts")["copied.ts"]; listed != old || !strings.HasPrefix(old.ETag, "untagged-") {
		t.Errorf("Stat gives %+v, List %+v", old, listed)
	}
	a.wantRange(t, old, []byte("old"), 1, 2)

	writeFile(t, path, []byte("new"))
	later := old.Modified.Add(time.Second)
	must(t, os.Chtimes(path, later, later))
	if got, err := a.read(t.Context(), old, 1, 2); !errors.Is(err, archive.ErrChanged) {
		t.Errorf("got %q and %v, want ErrChanged", got, err)
	}
	a.wantRange(t, a.mustStat(t, "copied.ts"), []byte("new"), 1, 2)
}

func TestAGatewaysFileAndFolderCannotShareAName(t *testing.T) {
	g := startGateway(t)
	g.Put(t, "folder/film.ts", []byte("film"))
	w, err := archive.Open(archive.Options{URL: g.URL(), Endpoint: g.Endpoint})
	must(t, err)
	defer w.Close()
	for key, size := range map[string]int{"folder": 4, "film.ts/whole.ts": 4, "film.ts/in parts.ts": 8 << 20} {
		if err := w.Put(t.Context(), key, bytes.NewReader(make([]byte, size)), archive.PutOptions{}); !errors.Is(err, archive.ErrClash) {
			t.Errorf("%s, of %d bytes: got %v, want ErrClash", key, size, err)
		}
	}
}
