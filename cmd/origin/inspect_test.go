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
	command := inspectCmd{File: inspectFile(t, slices.Concat([]byte("some junk"), film))}
	var out bytes.Buffer
	if err := command.write(&out); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"MPEG-TS", "6, closed; shortest 2s", "H.264, avc1.4d401e, 640x352, 25 fps", "language fr", "peak", "skipped 9 bytes"} {
		if !strings.Contains(out.String(), want) {
			t.Errorf("the report lacks %q:\n%s", want, &out)
		}
	}

	out.Reset()
	command.JSON = true
	if err := command.write(&out); err != nil {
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
		"not a regular file": t.TempDir(),
		"absent.ts":          filepath.Join(t.TempDir(), "absent.ts"),
	} {
		if err := (&inspectCmd{File: path}).write(io.Discard); err == nil || !strings.Contains(err.Error(), reason) {
			t.Errorf("got %v, want an error that says %q", err, reason)
		}
	}
}
