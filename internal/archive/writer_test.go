package archive_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"io/fs"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"

	"origin/internal/archive"
	"origin/internal/archive/archivetest"
)

const (
	onePart  = 1000
	twoParts = 8<<20 + 1000
)

// A writable is an empty archive, and the folder in which its files lie.
type writable struct {
	subject

	dir string
}

var writerContract = map[string]func(*testing.T, writable){
	"Put stores any size, announced or not":   testPut,
	"Put replaces only when asked":            testPutReplaces,
	"of two rivals for a key, the first wins": testPutRace,
	"an interrupted Put leaves nothing":       testInterruptedPut,
	"Put refuses keys that lead outside":      testPutKeys,
	"Delete removes one object":               testDelete,
}

func TestWriterContract(t *testing.T) {
	t.Run("directory", func(t *testing.T) {
		for name, test := range writerContract {
			t.Run(name, func(t *testing.T) {
				dir := t.TempDir()
				test(t, writable{open(t, archive.Options{URL: dir}), dir})
			})
		}
	})
	t.Run("versitygw", func(t *testing.T) {
		archivetest.SetCredentials(t)
		for name, test := range writerContract {
			t.Run(name, func(t *testing.T) {
				g := archivetest.StartGateway(t)
				test(t, writable{open(t, archive.Options{URL: g.URL() + "/a b+", Endpoint: g.Endpoint}), g.Dir})
			})
		}
	})
}

func (w writable) wantContent(t *testing.T, key string, content []byte) {
	t.Helper()
	obj := w.mustStat(t, key)
	w.wantRange(t, obj, content, 0, int64(len(content)))
	if obj.Size != int64(len(content)) {
		t.Errorf("%q has %d bytes, want %d", key, obj.Size, len(content))
	}
}

// atEnd is the last piece of a body. It calls a function in place of ending.
type atEnd func() error

func (f atEnd) Read([]byte) (int, error) { return 0, f() }

func testPut(t *testing.T, w writable) {
	const key = "new/Amélie +%1.ts"
	for _, c := range []struct{ size, announced int }{{0, 0}, {onePart, onePart}, {8 << 20, -1}, {twoParts, twoParts}, {40<<20 + 1, 0}} {
		content := noise(byte(c.announced), c.size)
		must(t, w.Put(t.Context(), key, bytes.NewReader(content), archive.PutOptions{Size: int64(c.announced), Replace: true}))
		w.wantContent(t, key, content)
	}
	w.wantKeys(t, key)
}

func testPutReplaces(t *testing.T, w writable) {
	must(t, w.Put(t.Context(), "film.ts", strings.NewReader("old"), archive.PutOptions{}))
	unread := iotest.ErrReader(errors.New("the body was read"))
	if err := w.Put(t.Context(), "film.ts", unread, archive.PutOptions{}); !errors.Is(err, archive.ErrExists) {
		t.Errorf("got %v, want ErrExists", err)
	}
	w.wantContent(t, "film.ts", []byte("old"))
	must(t, w.Put(t.Context(), "film.ts", strings.NewReader("newer"), archive.PutOptions{Replace: true}))
	w.wantContent(t, "film.ts", []byte("newer"))
}

func testPutRace(t *testing.T, w writable) {
	for key, size := range map[string]int{"short.ts": onePart, "long.ts": twoParts} {
		rival := atEnd(func() error {
			must(t, w.Put(t.Context(), key, strings.NewReader("rival"), archive.PutOptions{}))
			return io.EOF
		})
		err := w.Put(t.Context(), key, io.MultiReader(bytes.NewReader(make([]byte, size)), rival), archive.PutOptions{})
		if !errors.Is(err, archive.ErrExists) {
			t.Errorf("%s: got %v, want ErrExists", key, err)
		}
		w.wantContent(t, key, []byte("rival"))
	}
}

func testInterruptedPut(t *testing.T, w writable) {
	for _, size := range []int64{onePart, twoParts} {
		ctx, cancel := context.WithCancel(t.Context())
		for _, c := range []struct {
			announced int64
			end       atEnd
			want      string
		}{
			{0, func() error { w.wantKeys(t); return io.ErrUnexpectedEOF }, "unexpected EOF"},
			{size + 1, func() error { return io.EOF }, "announced"},
			{size - 1, func() error { return io.EOF }, "announced"},
			{0, func() error { cancel(); return io.EOF }, "canceled"},
		} {
			body := io.MultiReader(bytes.NewReader(make([]byte, size)), c.end)
			if err := w.Put(ctx, "film.ts", body, archive.PutOptions{Size: c.announced}); err == nil || !strings.Contains(err.Error(), c.want) {
				t.Errorf("%d bytes: got %v, want a failure that mentions %q", size, err, c.want)
			}
		}
		cancel()
	}
	w.wantKeys(t)
	must(t, filepath.WalkDir(w.dir, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		if info, err := entry.Info(); err == nil && info.Size() > 0 {
			t.Errorf("%s was left behind", path)
		}
		return nil
	}))
}

func testPutKeys(t *testing.T, w writable) {
	for _, key := range []string{"", "../film.ts", "/film.ts", "a//film.ts", "folder/", "latin\xe9.ts"} {
		if err := w.Put(t.Context(), key, strings.NewReader("film"), archive.PutOptions{}); !errors.Is(err, archive.ErrInvalidKey) {
			t.Errorf("%q: got %v, want ErrInvalidKey", key, err)
		}
	}
}

func testDelete(t *testing.T, w writable) {
	for _, key := range []string{"a/1.ts", "a/2.ts"} {
		must(t, w.Put(t.Context(), key, strings.NewReader(key), archive.PutOptions{}))
	}
	must(t, w.Delete(t.Context(), "a/1.ts"))
	for _, key := range []string{"a/1.ts", "a", "../a/2.ts"} {
		if err := w.Delete(t.Context(), key); !errors.Is(err, archive.ErrNotFound) {
			t.Errorf("%q: got %v, want ErrNotFound", key, err)
		}
	}
	w.wantKeys(t, "a/2.ts")
}

func TestAReadOnlyBucketSaysWhatWritingTakes(t *testing.T) {
	archivetest.SetCredentials(t)
	b := archivetest.StartBucket(t)
	a := open(t, archive.Options{URL: b.URL(), Endpoint: b.Endpoint})
	wantFailure(t, a.Put(t.Context(), "film.ts", strings.NewReader("film"), archive.PutOptions{}), "s3:PutObject")
}
