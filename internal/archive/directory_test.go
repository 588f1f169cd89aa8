//go:build linux || darwin

package archive_test

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"origin/internal/archive"
)

func TestLinksAreFollowedOnlyInside(t *testing.T) {
	parent := t.TempDir()
	dir := filepath.Join(parent, "archive")
	writeFile(t, filepath.Join(parent, "outside.ts"), []byte("outside"))
	writeFile(t, filepath.Join(dir, "real/film.ts"), []byte("film"))
	for name, target := range map[string]string{
		"file.ts": "real/film.ts", "folder": "real", "real/top": "..",
		"relative.ts": "../outside.ts", "absolute.ts": filepath.Join(parent, "outside.ts"), "up": "..",
		"dangling.ts": "nothing", "loop.ts": "loop.ts",
	} {
		must(t, os.Symlink(target, filepath.Join(dir, name)))
	}

	a := open(t, archive.Options{URL: dir})
	for _, obj := range a.wantKeys(t, "real/film.ts", "file.ts", "folder/film.ts") {
		a.wantRange(t, obj, []byte("film"), 0, 4)
	}
	for _, key := range []string{"relative.ts", "absolute.ts", "up/outside.ts", "dangling.ts", "loop.ts"} {
		a.wantNotFound(t, key)
	}
}

func TestNamedPipeIsNoObject(t *testing.T) {
	dir := t.TempDir()
	must(t, syscall.Mkfifo(filepath.Join(dir, "pipe.ts"), 0o644))
	a := open(t, archive.Options{URL: dir})
	a.wantKeys(t)
	a.wantNotFound(t, "pipe.ts")
	a.wantNotFound(t, "pipe.ts/below")
}

func TestRewriteThatKeepsSizeAndTimeIsNoticed(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "film.ts")
	writeFile(t, path, []byte("old"))
	a := open(t, archive.Options{URL: dir})
	old := a.mustStat(t, "film.ts")

	info, err := os.Stat(path)
	must(t, err)
	writeFile(t, path, []byte("new"))
	must(t, os.Chtimes(path, info.ModTime(), info.ModTime()))
	if now := a.mustStat(t, "film.ts"); !now.Modified.After(old.Modified) {
		t.Errorf("the date is %v, and was %v", now.Modified, old.Modified)
	}
	if got, err := a.read(t.Context(), old, 0, 3); !errors.Is(err, archive.ErrChanged) {
		t.Errorf("got %q and %v, want ErrChanged", got, err)
	}
}

func TestVanishedDirectoryIsAnOutage(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "made/by/open")
	a := open(t, archive.Options{URL: dir})
	must(t, os.Remove(dir))
	a.wantOutage(t, "archive.url")

	writeFile(t, filepath.Join(dir, "back.ts"), nil)
	a.wantKeys(t, "back.ts")
}

func TestAListDirThatFailsIsCounted(t *testing.T) {
	dir := t.TempDir()
	a := open(t, archive.Options{URL: dir})
	_, err := a.ListDir(t.Context(), "no/such/folder/")
	must(t, err)
	must(t, os.Remove(dir))
	_, err = a.ListDir(t.Context(), "film.")
	wantFailure(t, err, "archive.url")
	a.wantMetric(t, 1, "origin_archive_errors_total", "list")
}

func TestDirectoryThatVanishesInMidListingFailsIt(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "archive")
	writeFile(t, filepath.Join(dir, "a/1.ts"), nil)
	writeFile(t, filepath.Join(dir, "b/2.ts"), nil)
	var last error
	for _, last = range open(t, archive.Options{URL: dir}).List(t.Context()) {
		must(t, os.RemoveAll(dir))
	}
	wantFailure(t, last, dir)
}

func TestUnreadableFolderHidesOnlyItself(t *testing.T) {
	dir := t.TempDir()
	for _, key := range []string{"a.ts", "locked/b.ts", "z/c.ts"} {
		writeFile(t, filepath.Join(dir, key), nil)
	}
	locked := filepath.Join(dir, "locked")
	must(t, os.Chmod(locked, 0))
	t.Cleanup(func() { must(t, os.Chmod(locked, 0o755)) })
	a := open(t, archive.Options{URL: dir})

	if os.Geteuid() == 0 { // root may read anything
		const nobody = 65534
		must(t, errors.Join(os.Chmod(filepath.Dir(dir), 0o755), os.Chmod(dir, 0o755), syscall.Seteuid(nobody)))
		defer func() { must(t, syscall.Seteuid(0)) }()
	}
	a.wantKeys(t, "a.ts", "z/c.ts")
	a.wantMetric(t, 1, "origin_archive_errors_total", "list", "denied")
	_, err := a.Stat(t.Context(), "locked/b.ts")
	wantFailure(t, err, "let the origin's user read it")
}

func TestAFileAndAFolderCannotShareAName(t *testing.T) {
	w, err := archive.Open(archive.Options{URL: t.TempDir()})
	must(t, err)
	defer w.Close()
	must(t, w.Put(t.Context(), "folder/film.ts", strings.NewReader("film"), archive.PutOptions{}))
	for _, key := range []string{"folder", "folder/film.ts/below.ts"} {
		if err := w.Put(t.Context(), key, strings.NewReader("film"), archive.PutOptions{Replace: true}); !errors.Is(err, archive.ErrClash) {
			t.Errorf("%s: got %v, want ErrClash", key, err)
		}
	}
}
