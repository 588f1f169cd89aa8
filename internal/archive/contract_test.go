package archive_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"origin/internal/archive"
	"origin/internal/archive/archivetest"
)

// A fixture is an empty archive, and the means to change it from outside.
// Its parent folder or prefix holds outside.ts.
type fixture struct {
	subject

	put    func(key string, content []byte)
	remove func(key string)

	noBackslash bool // the server stores one as a slash
}

var contract = map[string]func(*testing.T, fixture){
	"an empty archive lists nothing":      func(t *testing.T, f fixture) { f.wantKeys(t) },
	"List and Stat agree on awkward keys": testAwkwardKeys,
	"a listing crosses pages":             testLongListing,
	"a listing can be left":               testLeavingListing,
	"a cancelled listing fails":           testCancelledListing,
	"ListDir sees one folder":             testListDir,
	"Read gives exactly the range":        testRanges,
	"a replaced object is refused":        testReplacement,
	"a read never mixes versions":         testReplacementInMidRead,
	"a deleted object is not found":       testDeletion,
	"only objects inside are found":       testUnknownKeys,
	"requests and bytes are counted":      testCounting,
}

func TestContract(t *testing.T) {
	for backend, start := range map[string]func(*testing.T) func(*testing.T) fixture{
		"directory": func(*testing.T) func(*testing.T) fixture { return directoryFixture },
		"versitygw": func(t *testing.T) func(*testing.T) fixture { return gatewayFixtures(t, archivetest.StartGateway(t)) },
		"stand-in":  func(*testing.T) func(*testing.T) fixture { return standInFixture },
	} {
		t.Run(backend, func(t *testing.T) {
			newFixture := start(t)
			for name, test := range contract {
				t.Run(name, func(t *testing.T) { test(t, newFixture(t)) })
			}
		})
	}
}

// TestSeaweedFS holds a second S3 server to both contracts. It is slow to start, so they share one.
func TestSeaweedFS(t *testing.T) {
	g := archivetest.StartSeaweedFS(t)
	newFixture := gatewayFixtures(t, g)
	for name, test := range contract {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t)
			f.noBackslash, f.goneIsChanged = true, true
			test(t, f)
		})
	}
	for name, test := range writerContract {
		t.Run(name, func(t *testing.T) { test(t, writable{newFixture(t).subject, t.TempDir()}) })
	}
}

func writeFile(t *testing.T, path string, content []byte) {
	t.Helper()
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, content, 0o644)); err != nil {
		t.Fatal(err)
	}
}

func directoryFixture(t *testing.T) fixture {
	dir := filepath.Join(t.TempDir(), "archive")
	writeFile(t, filepath.Join(dir, "../outside.ts"), []byte("outside"))
	return fixture{
		subject: open(t, archive.Options{URL: dir}),
		put:     func(key string, content []byte) { writeFile(t, filepath.Join(dir, key), content) },
		remove:  func(key string) { must(t, os.Remove(filepath.Join(dir, key))) },
	}
}

// gatewayFixtures shares one gateway, and gives each fixture a prefix.
func gatewayFixtures(t *testing.T, g *archivetest.Gateway) func(*testing.T) fixture {
	archivetest.SetCredentials(t)
	g.Put(t, "outside.ts", []byte("outside"))
	n := 0
	return func(t *testing.T) fixture {
		n++
		prefix := fmt.Sprintf("a b+%%%d", n)
		g.Put(t, prefix+"-neighbour.ts", []byte("outside"))
		return fixture{
			subject: open(t, archive.Options{URL: g.URL() + "/" + prefix, Endpoint: g.Endpoint, Region: g.Region}),
			put:     func(key string, content []byte) { g.Put(t, prefix+"/"+key, content) },
			remove:  func(key string) { g.Delete(t, prefix+"/"+key) },
		}
	}
}

// standInFixture holds the bucket of the fault tests to the same contract.
func standInFixture(t *testing.T) fixture {
	archivetest.SetCredentials(t)
	b := archivetest.StartBucket(t)
	b.Put("outside.ts", []byte("outside"))
	return fixture{
		subject: open(t, archive.Options{URL: b.URL() + "/in/", Endpoint: b.Endpoint}),
		put:     func(key string, content []byte) { b.Put("in/"+key, content) },
		remove:  func(key string) { b.Delete("in/" + key) },
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func testAwkwardKeys(t *testing.T, f fixture) {
	keys := []string{
		"plain.ts", "deep/er/still.ts", "a b.ts", "a+b.ts", "a%20b.ts", "100%.ts", "#1.ts", "why?.ts", "a&b=c;d.ts",
		"[2024] (cut) {x}.ts", "Amélie/千と千尋 🎬.ts", " padded .ts ", `"it's" <new>.ts`, "..ts",
	}
	if !f.noBackslash {
		keys = append(keys, `back\slash.ts`)
	}
	for _, key := range keys {
		f.put(key, []byte(key))
	}
	for key, listed := range f.wantKeys(t, keys...) {
		obj := f.mustStat(t, key)
		if obj != listed || obj.Size != int64(len(key)) || obj.Modified.IsZero() {
			t.Errorf("Stat gives %+v, List %+v", obj, listed)
		}
		if obj.ETag == "" || strings.Contains(obj.ETag, `"`) {
			t.Errorf("%q has the ETag %q", key, obj.ETag)
		}
		f.wantRange(t, obj, []byte(key), 0, obj.Size)
	}
}

func testLongListing(t *testing.T, f fixture) {
	keys := make([]string, 1010)
	for i := range keys {
		keys[i] = fmt.Sprintf("film +%d.ts", i)
		f.put(keys[i], nil)
	}
	f.wantKeys(t, keys...)
	defer f.wantMetric(t, 0, "origin_archive_errors_total") // too many names is not a failure
	if _, err := f.ListDir(t.Context(), "film"); !errors.Is(err, archive.ErrTooMany) {
		t.Errorf("ListDir of them all gives %v, want ErrTooMany", err)
	}
}

func testListDir(t *testing.T, f fixture) {
	for _, key := range []string{"a +.ts", "a +.en.srt", "a +.d/deep.ts", "ab.ts", "f/1.ts", "f/2.ts", "f/g/3.ts"} {
		f.put(key, []byte(key))
	}
	for prefix, keys := range map[string][]string{
		"a +.": {"a +.en.srt", "a +.ts"}, "f/": {"f/1.ts", "f/2.ts"}, "f/2": {"f/2.ts"},
		"missing/": nil, "ab.ts/": nil, "../": nil, "/": nil,
	} {
		var want []archive.Object
		for _, key := range keys {
			want = append(want, f.mustStat(t, key))
		}
		if got, err := f.ListDir(t.Context(), prefix); err != nil || !slices.Equal(got, want) {
			t.Errorf("%q: got %v and %v, want %v", prefix, got, err, want)
		}
	}
}

func testLeavingListing(t *testing.T, f fixture) {
	f.put("a/1.ts", nil)
	f.put("b/2.ts", nil)
	calls := 0
	f.List(t.Context())(func(archive.Object, error) bool {
		calls++
		return false
	})
	if calls != 1 {
		t.Errorf("yield was called %d times, though it returned false", calls)
	}
}

func testCancelledListing(t *testing.T, f fixture) {
	f.put("1.ts", nil)
	f.put("2.ts", nil)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	for _, when := range []string{"during", "before"} {
		var last error
		for _, last = range f.List(ctx) {
			cancel()
		}
		if !errors.Is(last, context.Canceled) {
			t.Errorf("cancelled %s the listing: it ended with %v", when, last)
		}
	}
}

func testRanges(t *testing.T, f fixture) {
	const size = 1 << 20
	content := noise(1, size)
	f.put("film.ts", content)
	obj := f.mustStat(t, "film.ts")
	for _, r := range [][2]int64{{0, size}, {0, 1}, {1, 1}, {size - 1, 1}, {12345, 300_000}, {7, 0}, {size, 0}} {
		f.wantRange(t, obj, content, r[0], r[1])
	}
	for _, r := range [][2]int64{{0, size + 1}, {size, 1}, {-1, 1}, {1, -1}, {1, 1<<63 - 1}} {
		_, err := f.read(t.Context(), obj, r[0], r[1])
		wantFailure(t, err, "outside")
	}

	f.put("empty.ts", nil)
	f.wantRange(t, f.mustStat(t, "empty.ts"), nil, 0, 0)
}

func testReplacement(t *testing.T, f fixture) {
	f.put("film.ts", noise(0, 1000))
	for i, size := range []int{1000, 1000, 2000, 10} {
		old := f.mustStat(t, "film.ts")
		content := noise(byte(i+1), size)
		f.put("film.ts", content)
		if got, err := f.read(t.Context(), old, 500, 100); len(got) > 0 || !errors.Is(err, archive.ErrChanged) {
			t.Errorf("old version: %d bytes and %v, want ErrChanged", len(got), err)
		}
		f.wantRange(t, f.mustStat(t, "film.ts"), content, 0, int64(size))
	}
}

func testReplacementInMidRead(t *testing.T, f fixture) {
	const size = 8 << 20 // more than sockets buffer
	old := noise(1, size)
	f.put("film.ts", old)
	r, err := f.Read(t.Context(), f.mustStat(t, "film.ts"), 0, size)
	must(t, err)
	defer r.Close()

	var got bytes.Buffer
	_, err = io.CopyN(&got, r, 1000)
	must(t, err)
	f.put("film.ts", noise(2, size))
	_, err = io.Copy(&got, r)

	if !bytes.HasPrefix(old, got.Bytes()) {
		t.Error("got bytes of the new version")
	}
	if got.Len() < size && !errors.Is(err, archive.ErrChanged) {
		t.Errorf("ended after %d bytes with %v, want ErrChanged", got.Len(), err)
	}
}

func testDeletion(t *testing.T, f fixture) {
	f.put("film.ts", []byte("film"))
	f.mustStat(t, "film.ts")
	f.remove("film.ts")
	f.wantNotFound(t, "film.ts")
	f.wantKeys(t)
}

func testUnknownKeys(t *testing.T, f fixture) {
	f.put("folder/film.ts", []byte("film"))
	for _, key := range []string{
		"missing.ts", "folder", "folder/", "folder/film.ts/below", "", " ", ".", "..", "/",
		"../outside.ts", "folder/../../outside.ts", "%2e%2e/outside.ts", "..%2foutside.ts", `..\outside.ts`,
		"/folder/film.ts", "folder//film.ts", "folder/./film.ts", "folder/../folder/film.ts",
		"nul\x00.ts", "latin\xe9.ts", "line\nbreak.ts", strings.Repeat("n", 300), strings.Repeat("n/", 600) + "n",
	} {
		f.wantNotFound(t, key)
	}
	if f.wantMetric(t, 0, "origin_archive_errors_total", "stat"); !f.goneIsChanged {
		f.wantMetric(t, 0, "origin_archive_errors_total")
	}
}

func testCounting(t *testing.T, f fixture) {
	content := noise(1, 1000)
	f.put("film.ts", content)
	f.wantKeys(t, "film.ts")
	obj := f.mustStat(t, "film.ts")
	f.wantRange(t, obj, content, 100, 300)
	for _, operation := range []string{"list", "stat", "read"} {
		f.wantMetric(t, 1, "origin_archive_requests_total", operation)
		f.wantMetric(t, 1, "origin_archive_first_byte_seconds", operation)
	}
	f.wantMetric(t, 300, "origin_archive_bytes_total")

	obj.ETag = "0"
	if _, err := f.read(t.Context(), obj, 0, 1); !errors.Is(err, archive.ErrChanged) {
		t.Errorf("got %v, want ErrChanged", err)
	}
	f.wantMetric(t, 1, "origin_archive_errors_total", "read", "changed")
}
