package archive_test

import (
	"bytes"
	"errors"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"origin/internal/archive"
	"origin/internal/archive/archivetest"
)

func identified(t *testing.T, a archive.Archive, key string) archive.Object {
	t.Helper()
	obj, err := a.Stat(t.Context(), key)
	must(t, err)
	obj.VersionID, err = a.(archive.Versioned).VersionID(t.Context(), obj)
	must(t, err)
	return obj
}

func TestALargeFileIsReadThroughAChmodButNotThroughAnEdit(t *testing.T) {
	const size = 17 << 20
	dir := t.TempDir()
	a, err := archive.Open(archive.Options{URL: dir})
	must(t, err)
	path, content := filepath.Join(dir, "film.ts"), make([]byte, size)
	for name, edit := range map[string][2]int64{"head": {500_000, 1}, "tail": {size - 1, 1}, "middle": {8 << 20, 1 << 20}} {
		writeFile(t, path, content)
		info, err := os.Stat(path)
		must(t, err)
		r, err := a.Read(t.Context(), identified(t, a, "film.ts"), 0, size)
		must(t, err)
		must(t, os.Chmod(path, info.Mode()^0o040))
		_, err = io.CopyN(io.Discard, r, 1000)
		must(t, err)

		f, err := os.OpenFile(path, os.O_WRONLY, 0)
		must(t, err)
		_, err = f.WriteAt(bytes.Repeat([]byte{1}, int(edit[1])), edit[0])
		must(t, errors.Join(err, f.Close(), os.Chtimes(path, info.ModTime(), info.ModTime())))
		_, err = a.Stat(t.Context(), "film.ts") // which waits for the clock's tick
		must(t, errors.Join(err, os.Chmod(path, info.Mode())))
		if n, err := io.Copy(io.Discard, r); n > 0 || !errors.Is(err, archive.ErrChanged) {
			t.Errorf("after an edit of its %s: %d bytes and %v, want ErrChanged", name, n, err)
		}
		must(t, r.Close())
	}
}

func TestANoncurrentObjectIsReadByItsVersionID(t *testing.T) {
	bucket := archivetest.StartBucket(t)
	bucket.EnableVersioning()
	archivetest.SetCredentials(t)
	options := archive.Options{URL: bucket.URL(), Endpoint: bucket.Endpoint, Region: "us-east-1"}
	a, err := archive.Open(options)
	must(t, err)
	defer a.Close()
	bucket.Put("film.ts", []byte("old"))
	old := identified(t, a, "film.ts")
	bucket.Put("film.ts", []byte("new"))

	read := func(obj archive.Object) ([]byte, error) {
		return open(t, options).read(t.Context(), obj, 0, 3) // an archive that remembers no id
	}
	if _, err := read(old); !errors.Is(err, archive.ErrChanged) {
		t.Errorf("as the current version: got %v, want ErrChanged", err)
	}
	old.Noncurrent = true
	listed := old
	listed.VersionID = ""
	for _, obj := range []archive.Object{old, listed} {
		if got, err := read(obj); string(got) != "old" || err != nil {
			t.Errorf("with the id %q: got %q and %v", obj.VersionID, got, err)
		}
	}

	bucket.SetFault(archivetest.Refuse(http.StatusForbidden, "AccessDenied"))
	if _, err := read(old); !errors.Is(err, archive.ErrChanged) || !strings.Contains(err.Error(), "s3:GetObjectVersion") {
		t.Errorf("without the permission: got %v", err)
	}
}
