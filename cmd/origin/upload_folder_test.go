package main

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"origin/internal/archive"
	"origin/internal/config"
	"origin/internal/media/mediatest"
)

func writeTree(t *testing.T, files map[string][]byte) {
	t.Helper()
	for name, content := range files {
		if err := errors.Join(os.MkdirAll(filepath.Dir(name), 0o700), os.WriteFile(name, content, 0o600)); err != nil {
			t.Fatal(err)
		}
	}
}

func wantTree(t *testing.T, dir string, want ...string) {
	t.Helper()
	var got []string
	err := fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			got = append(got, name)
		}
		return err
	})
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("%s holds %q (%v), want %q", dir, got, err, want)
	}
}

// library is a ladder whose low rendition is silent, one whose renditions differ in length,
// packaged HLS, and what else lies about in such folders.
func library() map[string][]byte {
	video := func(o mediatest.Options, seconds int) []byte {
		o.Duration = time.Duration(seconds) * time.Second
		return mediatest.MP4{}.Film(o)
	}
	high, low := mediatest.Options{Bitrate: 900_000}, mediatest.Options{Bitrate: 300_000, NoAudio: true}
	return map[string][]byte{
		"films/dune/720p.mp4": video(high, 4), "films/dune/360p.mp4": video(low, 4), "films/dune/poster.JPG": []byte("\xff\xd8\xff"),
		"films/cut/720p.mp4": video(high, 4), "films/cut/360p.mp4": video(low, 2),
		"films/hls/index.m3u8": []byte("#EXTM3U\n"), "films/hls/seg0.ts": []byte("encrypted"),
		"films/README": []byte("read me"), "films/.DS_Store": nil, "films/.git/config": nil, "films/new.mp4.part": nil,
		"films/dune/Thumbs.db": nil, "films/desktop.ini": nil,
	}
}

func TestUploadTakesFoldersAndSideFiles(t *testing.T) {
	t.Chdir(t.TempDir())
	writeTree(t, library())
	c := config.Default()
	c.PublicURL = "https://v.example"

	var out, notes bytes.Buffer
	if err := (&uploadCmd{Files: []string{"films/"}, To: "a"}).run(t.Context(), c, &out, &notes); err != nil {
		t.Fatal(err)
	}
	wantTree(t, "archive/a/films", "README", "cut/360p.mp4", "cut/720p.mp4", "dune/360p.mp4", "dune/720p.mp4", "dune/poster.JPG", "hls/index.m3u8", "hls/seg0.ts")
	want := ""
	for key := range strings.FieldsSeq("cut/360p.mp4 cut/720p.mp4 dune/360p.mp4 dune/720p.mp4 dune") {
		want += "https://v.example/hls/a/films/" + key + "/master.m3u8\n"
	}
	if out.String() != want {
		t.Errorf("got\n%swant\n%s", &out, want)
	}
	wantAll(t, notes.String(), `"a/films/dune" is an ABR ladder of 2`, `warning: "a/films/dune/360p.mp4": it has no audio`,
		`warning: "a/films/cut": this folder is not one title: its videos differ in length`, `"films/README": it goes up as a side file`)

	out.Reset()
	if err := (&uploadCmd{Files: []string{"films/dune/poster.JPG", "films/hls/."}, To: "b"}).run(t.Context(), c, &out, io.Discard); err != nil || out.Len() > 0 {
		t.Errorf("side files alone give %v and the links %q", err, &out)
	}
	wantTree(t, "archive/b", "index.m3u8", "poster.JPG", "seg0.ts")
}

func TestUploadSendsNothingOfABadFolder(t *testing.T) {
	t.Chdir(t.TempDir())
	writeTree(t, map[string][]byte{"bad/poster.jpg": nil, "bad/deep/film.mp4": []byte("no film"), "empty/.keep": nil, "README": []byte("read me")})
	err := (&uploadCmd{Files: []string{"bad", "empty", "README"}}).run(t.Context(), config.Default(), io.Discard, io.Discard)
	if err == nil {
		t.Fatal("it was uploaded")
	}
	wantAll(t, err.Error(), `"bad/deep/film.mp4": `, `"empty": the folder holds no files`, `"README": `)
	wantTree(t, "archive")
}

func TestUploadTakesDotsInItsFolder(t *testing.T) {
	t.Chdir(t.TempDir())
	writeTree(t, map[string][]byte{"notes.txt": []byte("text")})
	for to, want := range map[string]error{".": nil, "./a/.": nil, "b//c/": nil, "..": archive.ErrInvalidKey, "d/../e": archive.ErrInvalidKey} {
		if err := (&uploadCmd{Files: []string{"notes.txt"}, To: to}).run(t.Context(), config.Default(), io.Discard, io.Discard); !errors.Is(err, want) {
			t.Errorf("--to %s: got %v, want %v", to, err, want)
		}
	}
	wantTree(t, "archive", "a/notes.txt", "b/c/notes.txt", "notes.txt")
}
