package main

import (
	"bytes"
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"origin/internal/archive/archivetest"
	"origin/internal/media/mediatest"
	"origin/internal/media/report"
)

func inspectFile(t *testing.T, content []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "film")
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestInspectReports(t *testing.T) {
	film := mediatest.Film(mediatest.Options{Languages: []string{"eng", "fra"}})
	command := inspectCmd{Files: []string{inspectFile(t, slices.Concat([]byte("some junk"), film))}}
	var out bytes.Buffer
	if err := command.write(t.Context(), &out); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"MPEG-TS", "6, closed; shortest 2s", "H.264, avc1.4d401e, 640x352, 25 fps", "language fr", "peak", "skipped 9 bytes"} {
		if !strings.Contains(out.String(), want) {
			t.Errorf("the report lacks %q:\n%s", want, &out)
		}
	}

	out.Reset()
	command.JSON = true
	if err := command.write(t.Context(), &out); err != nil {
		t.Fatal(err)
	}
	var r report.Report
	if err := json.Unmarshal(out.Bytes(), &r); err != nil || r.Duration != 12 || r.GOPs.Count != 6 || len(r.Streams) != 2 || len(r.Warnings) != 1 {
		t.Errorf("%v:\n%s", err, &out)
	}
}

func TestInspectFailsWithAReason(t *testing.T) {
	for reason, path := range map[string]string{
		"ffmpeg -i":          inspectFile(t, []byte("\x00\x00\x00\x20ftypisom")),
		"not a regular file": os.DevNull,
		"no media file":      t.TempDir(),
		"--endpoint":         "https://localhost/film.mp4",
		"absent.ts":          filepath.Join(t.TempDir(), "absent.ts"),
	} {
		if err := (&inspectCmd{Files: []string{path}}).write(t.Context(), io.Discard); err == nil || !strings.Contains(err.Error(), reason) {
			t.Errorf("got %v, want an error that says %q", err, reason)
		}
	}
}

func TestInspectSurveysFoldersAndBuckets(t *testing.T) {
	t.Chdir(t.TempDir())
	archivetest.SetCredentials(t)
	bucket, files := archivetest.StartBucket(t), library()
	writeTree(t, files)
	for key, content := range files {
		bucket.Put(key, content)
	}
	inspect := func(asJSON bool, names ...string) (string, error) {
		var out strings.Builder
		err := (&inspectCmd{Files: names, JSON: asJSON, Endpoint: bucket.Endpoint}).write(t.Context(), &out)
		return out.String(), err
	}
	bare, _ := inspect(false, "films/dune/720p.mp4")

	for _, place := range []string{"", "s3://films/"} {
		if got, err := inspect(false, place+"films/dune/720p.mp4"); err != nil || got != bare {
			t.Errorf("one object gives %v and:\n%s", err, got)
		}
		got, err := inspect(false, place+"films/dune/")
		wantAll(t, got, `== "`+place+"films/dune/720p.mp4\"\n"+bare, `"`+place+`films/dune" is one title, of ["720p.mp4" "360p.mp4"]`, "no audio", "2 of 2")
		if err != nil {
			t.Error(err)
		}

		got, err = inspect(true, place+"absent.ts", place+"films")
		var s survey
		if json.Unmarshal([]byte(got), &s) != nil || err == nil || !strings.Contains(err.Error(), "2 of 6") || len(s.Ladders) != 1 || len(s.Warnings) != 2 {
			t.Fatalf("got %v and:\n%s", err, got)
		}
		if readme, cut := s.Files[1], s.Files[2]; readme.Error == "" || cut.File != place+"films/cut/360p.mp4" || cut.Report == nil || cut.Duration < 2 {
			t.Errorf("got %+v and %+v", readme, cut)
		}
	}
}
