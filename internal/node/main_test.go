// These tests are the specification of the whole origin: each runs a real node
// against a scripted bucket, and asserts on what players and the bucket see.
package node_test

import (
	"bytes"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"origin/internal/archive/archivetest"
	"origin/internal/config"
	"origin/internal/media"
	"origin/internal/media/mediatest"
	"origin/internal/origintest"
	"origin/internal/packager"
)

func TestMain(m *testing.M) {
	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "AWS_") {
			_ = os.Unsetenv(name)
		}
	}
	_ = os.Setenv("AWS_ACCESS_KEY_ID", archivetest.AccessKey)
	_ = os.Setenv("AWS_SECRET_ACCESS_KEY", archivetest.SecretKey)
	goleak.VerifyTestMain(m)
}

var (
	get        = origintest.Get
	do         = origintest.Do
	eventually = origintest.Eventually
)

const filmLength = 30 * time.Second

// film returns a title of five segments of about 150 kB.
func film(seed uint64) []byte {
	return mediatest.Film(mediatest.Options{Seed: seed, Duration: filmLength, Bitrate: 200_000, GOP: 2 * time.Second})
}

// packaged returns the stream that a source must be served as.
func packaged(t *testing.T, source []byte) []byte {
	t.Helper()
	index, err := packager.Build(media.Bytes(source))
	if err != nil {
		t.Fatal(err)
	}
	var out bytes.Buffer
	if err := packager.WriteTS(&out, index, media.Bytes(source), 0, 0, len(index.Streams[0].Blocks)); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func noise(seed byte, size int) []byte {
	b := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{seed}).Read(b)
	return b
}

// onBucket starts an origin on a bucket that holds the given objects.
func onBucket(t *testing.T, objects map[string][]byte, settings ...func(*config.Config)) (*origintest.Origin, *archivetest.Bucket) {
	t.Helper()
	bucket := archivetest.StartBucket(t)
	for key, content := range objects {
		bucket.Put(key, content)
	}
	return origintest.Start(t, func(c *config.Config) {
		c.Archive.URL, c.Archive.Endpoint, c.Archive.Region = bucket.URL(), bucket.Endpoint, "us-east-1"
		for _, set := range settings {
			set(c)
		}
	}), bucket
}

// withFilm starts an origin with film.ts indexed, and returns what it plays as.
func withFilm(t *testing.T, settings ...func(*config.Config)) (*origintest.Origin, *archivetest.Bucket, []byte) {
	t.Helper()
	source := film(1)
	o, bucket := onBucket(t, map[string][]byte{"film.ts": source}, settings...)
	o.Await("film.ts", "ready")
	bucket.ResetCounts()
	return o, bucket, packaged(t, source)
}

func quickRescan(c *config.Config) { c.Catalog.Rescan = 20 * time.Millisecond }
func onDemand(c *config.Config)    { c.Catalog.Mode = config.ModeOnDemand }
func noDisk(c *config.Config)      { c.Cache.Disks = nil }

func sameBytes(t *testing.T, got, want []byte) {
	t.Helper()
	if !bytes.Equal(got, want) {
		t.Fatalf("got %d bytes that are not the %d wanted", len(got), len(want))
	}
}

func wantReads(t *testing.T, bucket *archivetest.Bucket, want int) {
	t.Helper()
	if got := bucket.Counts().Reads; got != want {
		t.Errorf("the bucket was read %d times; want %d", got, want)
	}
}

// removeInUse takes a folder away in one step. os.RemoveAll would fail if the node made a
// file in it meanwhile.
func removeInUse(t *testing.T, folder string) {
	t.Helper()
	must(t, os.Rename(folder, filepath.Join(t.TempDir(), "removed")))
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
