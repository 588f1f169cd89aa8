package catalog

import (
	"bytes"
	"context"
	"errors"
	"io"
	"iter"
	"maps"
	"slices"
	"strconv"
	"sync"
	"testing"
	"time"

	"origin/internal/archive"
	"origin/internal/clock"
	"origin/internal/media/mediatest"
	"origin/internal/sched"
)

// slowLink carries 5 Mb/s.
var slowLink = sched.Spec{Bandwidth: 625e3, Overlaps: true}

var (
	largeFilm = mediatest.Options{Duration: 10 * time.Second, Bitrate: 6_000_000} // 12 s of slowLink
	largeTS   = sync.OnceValue(func() []byte { return mediatest.Film(largeFilm) })
	largeMKV  = sync.OnceValue(func() []byte { return mediatest.Matroska{}.Film(largeFilm) })
	mediumTS  = sync.OnceValue(func() []byte {
		return mediatest.Film(mediatest.Options{Duration: 4 * time.Second, Bitrate: 1_875_000})
	})
	// shortMP4 is as large as those, but has little to be read.
	shortMP4 = sync.OnceValue(func() []byte { return mediatest.MP4{}.Film(largeFilm) })
	longMP4  = sync.OnceValue(func() []byte {
		return mediatest.MP4{}.Film(mediatest.Options{Duration: 5 * time.Minute, Bitrate: 10_000})
	})
)

// library is an archive whose reads take 50 ms to start.
type library struct {
	mu      sync.Mutex
	objects map[string][]byte
	read    map[string]int // bytes
	onRead  func()
}

func newLibrary() *library { return &library{objects: map[string][]byte{}, read: map[string]int{}} }

// add stores n copies of a file, and returns their keys.
func (l *library) add(name string, content []byte, n int) (keys []string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for i := range n {
		keys = append(keys, name+strconv.Itoa(i))
		l.objects[keys[i]] = content
	}
	return keys
}

func (l *library) bytesRead(keys ...string) (n int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, key := range keys {
		n += l.read[key]
	}
	return n
}

func (l *library) Stat(_ context.Context, key string) (archive.Object, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.objects[key] == nil {
		return archive.Object{}, archive.ErrNotFound
	}
	return archive.Object{Key: key, Size: int64(len(l.objects[key])), ETag: "1"}, nil
}

func (l *library) List(ctx context.Context) iter.Seq2[archive.Object, error] {
	l.mu.Lock()
	defer l.mu.Unlock()
	keys := slices.Sorted(maps.Keys(l.objects))
	return func(yield func(archive.Object, error) bool) {
		for _, key := range keys {
			if !yield(l.Stat(ctx, key)) {
				return
			}
		}
	}
}

func (*library) ListDir(context.Context, string) ([]archive.Object, error) { return nil, nil }

func (l *library) Read(ctx context.Context, o archive.Object, offset, length int64) (io.ReadCloser, error) {
	err := clock.Sleep(ctx, 50*time.Millisecond)
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.read[o.Key] += int(length); l.onRead != nil {
		l.onRead()
	}
	return io.NopCloser(bytes.NewReader(l.objects[o.Key][offset:][:length])), err
}

func (*library) Close() error { return nil }

// insist asks for a title as a player does, again 2 s after each 503, and returns
// how long that took.
func insist(t *testing.T, c *Catalog, key string) time.Duration {
	for start := time.Now(); ; time.Sleep(2 * time.Second) {
		_, err := c.Title(t.Context(), key)
		if errors.Is(err, ErrIndexing) && time.Since(start) < time.Hour {
			continue
		}
		if err != nil {
			t.Errorf("%s: %v", key, err)
		}
		return time.Since(start)
	}
}

// insistOnAll has a player for each title, and returns a function that waits for them.
func insistOnAll(t *testing.T, c *Catalog, keys []string) (wait func()) {
	var players sync.WaitGroup
	for _, key := range keys {
		players.Go(func() { insist(t, c, key) })
	}
	return players.Wait
}

// abandon asks for each title, and gives up after a second.
func abandon(t *testing.T, c *Catalog, keys []string) {
	ctx, cancel := context.WithTimeout(t.Context(), time.Second)
	defer cancel()
	var requests sync.WaitGroup
	for _, key := range keys {
		requests.Go(func() { _, _ = c.Title(ctx, key) })
	}
	requests.Wait()
}
