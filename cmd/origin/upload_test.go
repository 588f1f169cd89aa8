package main

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"origin/internal/archive"
	"origin/internal/config"
	"origin/internal/media/mediatest"
)

func TestUpload(t *testing.T) {
	t.Chdir(t.TempDir())
	film := mediatest.Film(mediatest.Options{Duration: time.Second})
	for name, content := range map[string][]byte{
		"my film.ts": film, "other.ts": film, "notes.ts": []byte("no film"), "bad.srt": []byte("no cues"),
		"my film.fr.srt": []byte("1\n00:00:00,000 --> 00:00:01,000\nCaf\xe9\n"),
	} {
		if err := os.WriteFile(name, content, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	c := config.Default()
	c.Listen = ":8080"

	var out, notes bytes.Buffer
	first := uploadCmd{Files: []string{"my film.ts", "my film.fr.srt"}, To: "new/"}
	if err := first.run(t.Context(), c, &out, &notes); err != nil {
		t.Fatal(err)
	}
	if want := "http://localhost:8080/hls/new/my%20film.ts/master.m3u8\n"; out.String() != want || !strings.Contains(notes.String(), "Windows 1252") {
		t.Errorf("it printed %q and %q, want %q and a warning", &out, &notes, want)
	}
	if stored, err := os.ReadFile("archive/new/my film.ts"); !bytes.Equal(stored, film) {
		t.Errorf("the archive holds %d other bytes (%v)", len(stored), err)
	}

	for file, want := range map[string]string{
		"my film.ts": "--replace", "notes.ts": "notes.ts", "bad.srt": "no SRT", os.DevNull: "regular", "./other.ts": "both",
	} {
		bad := uploadCmd{Files: []string{"other.ts", file}, To: "new"}
		if err := bad.run(t.Context(), c, io.Discard, io.Discard); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want a mention of %q", file, err, want)
		}
	}
	if stored, _ := filepath.Glob("archive/new/*"); len(stored) != 2 {
		t.Errorf("after batches with a bad file, the archive holds %q", stored)
	}

	first.Replace = true
	if err := first.run(t.Context(), c, io.Discard, io.Discard); err != nil {
		t.Error(err)
	}
}

func TestUploadSendsNothingIfANameCannotBeAKey(t *testing.T) {
	t.Chdir(t.TempDir())
	batch := uploadCmd{Files: []string{"good.ts", "caf\xe9.ts"}}
	for _, name := range batch.Files {
		if err := os.WriteFile(name, mediatest.Film(mediatest.Options{Duration: time.Second}), 0o600); err != nil {
			t.Skipf("this file system takes no such name: %v", err)
		}
	}
	if err := batch.run(t.Context(), config.Default(), io.Discard, io.Discard); !errors.Is(err, archive.ErrInvalidKey) {
		t.Errorf("got %v, want ErrInvalidKey", err)
	}
	if stored, _ := filepath.Glob("archive/*"); len(stored) > 0 {
		t.Errorf("the archive holds %q", stored)
	}
}
