//go:build linux

package main

import (
	"context"
	"fmt"
	"net/http/httptest"
	"os"
	"slices"
	"time"

	"origin/internal/archive/archivetest"
	"origin/internal/clock"
)

// A stage is what one scene runs on: a folder, a bucket and the film. It owns
// every process that the scene starts, so no scene inherits a warm cache.
type stage struct {
	options

	film   film
	report *report

	dir        string
	bucket     archivetest.Bucket
	bucketAddr string
	processes  []*process
}

// play runs a scene in a new folder below parent, and leaves nothing behind.
func play(ctx context.Context, run scene, s *stage, parent string) (err error) {
	ctx, cancel := context.WithTimeout(ctx, sceneLimit)
	defer cancel()

	if s.dir, err = os.MkdirTemp(parent, ""); err != nil {
		return err
	}
	defer os.RemoveAll(s.dir)

	bucket := httptest.NewServer(&s.bucket)
	defer bucket.Close()
	s.bucketAddr = bucket.Listener.Addr().String()

	defer func() {
		for _, p := range slices.Backward(s.processes) {
			p.stop()
		}
	}()
	return run(ctx, s)
}

// upload puts n copies of the film in the bucket, and returns their keys.
func (s *stage) upload(n int) ([]string, error) { return s.uploadFile(s.film.path, n) }

func (s *stage) uploadFile(path string, n int) ([]string, error) {
	keys := make([]string, n)
	for i := range keys {
		keys[i] = fmt.Sprintf("film-%d.ts", i)
		if err := s.bucket.PutFile(keys[i], path); err != nil {
			return nil, err
		}
	}
	return keys, nil
}

// settle waits until no server reads from the bucket any more. Varnish, for one,
// goes on to the end of a title after its client has left.
func (s *stage) settle(ctx context.Context) error {
	for {
		before := s.bucket.Counts()
		if err := clock.Sleep(ctx, 200*time.Millisecond); err != nil {
			return err
		}
		if s.bucket.Counts() == before {
			return nil
		}
	}
}
