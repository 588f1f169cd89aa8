package node_test

import (
	"bytes"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"origin/internal/config"
	"origin/internal/origintest"
)

func onDisks(t *testing.T, disks int, layout string) func(*config.Config) {
	return func(c *config.Config) {
		c.Cache.Layout, c.Cache.Period, c.Cache.Disks = layout, time.Second, nil
		for range disks {
			c.Cache.Disks = append(c.Cache.Disks, config.Disk{Path: filepath.Join(t.TempDir(), "cache"), Size: 16 * config.MiB})
		}
	}
}

// crowd plays every film over and over, and checks each byte, until the returned
// function is called. It counts the films played.
func crowd(t *testing.T, o *origintest.Origin, films map[string][]byte, played *atomic.Int64) (stop func()) {
	var viewers sync.WaitGroup
	var stopped atomic.Bool
	for key, source := range films {
		p, want := o.Play(key), packaged(t, source)
		viewers.Go(func() {
			for pace := time.Tick(50 * time.Millisecond); !stopped.Load(); <-pace {
				var got []byte
				for n := range p.Segments {
					a := p.Segment(n)
					if got = append(got, a.Body...); a.Err != nil || a.Status != http.StatusPartialContent {
						t.Errorf("segment %d of %s has status %d and error %v", n, key, a.Status, a.Err)
					}
				}
				if played.Add(1); !bytes.Equal(got, want) {
					t.Errorf("%s has wrong bytes", key)
				}
			}
		})
	}
	return func() {
		stopped.Store(true)
		viewers.Wait()
	}
}

func TestNoViewerNoticesOneOfFourDisksBeingDestroyed(t *testing.T) {
	t.Parallel()
	for _, layout := range []string{config.LayoutReplicate, config.LayoutStripe} {
		t.Run(layout, func(t *testing.T) {
			t.Parallel()
			films := map[string][]byte{}
			for i := range uint64(6) {
				films[fmt.Sprintf("%d.ts", i)] = film(i)
			}
			o, bucket := onBucket(t, films, onDisks(t, 4, layout))
			var played atomic.Int64
			defer crowd(t, o, films, &played)()
			playOn := func() {
				until := played.Load() + 18
				eventually(t, "the crowd has played on", func() bool { return played.Load() >= until })
			}
			playOn()
			o.Settle()
			bucket.ResetCounts()

			// The files are cut short under their readers, and the folder goes for good.
			path := o.Config.Cache.Disks[0].Path
			must(t, os.Rename(path, path+".dead"))
			must(t, os.WriteFile(path, nil, 0o600))
			for _, file := range filesUnder(t, path+".dead") {
				must(t, os.Truncate(file, 0))
			}
			must(t, os.RemoveAll(path+".dead"))
			eventually(t, "the disk is out", func() bool { return o.Metric("origin_cache_disk_up") == 3 })
			playOn()
			if reads := bucket.Counts().Reads; reads == 0 || reads > 20 {
				t.Errorf("the bucket was read %d times; want about a quarter of the 30 segments", reads)
			}

			must(t, os.Remove(path))
			eventually(t, "the disk is back", func() bool { return o.Metric("origin_cache_disk_up") == 4 })
			playOn()
		})
	}
}

func TestAResponseGoesOnFromTheArchiveWhenItsDiskHangs(t *testing.T) {
	t.Parallel()
	o, _, want := withFilm(t)
	o.Play("film.ts").All()
	o.Settle()
	o = o.Restart()

	// Opening a pipe blocks until someone opens its other end.
	files := filesUnder(t, o.Config.Cache.Disks[0].Path)
	pipe := files[len(files)/2]
	must(t, os.Remove(pipe))
	must(t, syscall.Mkfifo(pipe, 0o600))
	sameBytes(t, get(t, o.Play("film.ts").StreamURL).Want(t, http.StatusOK).Body, want)
	if o.Metric("origin_cache_disk_up") != 0 {
		t.Error("the disk is still in service")
	}

	end, err := os.OpenFile(pipe, os.O_RDWR, 0)
	must(t, err)
	must(t, os.Remove(pipe))
	must(t, end.Close())
	eventually(t, "the disk is back", func() bool { return o.Metric("origin_cache_disk_up") == 1 })
	sameBytes(t, o.Play("film.ts").All(), want)
}

func TestAHitIsCopiedFromDiskToDisk(t *testing.T) {
	t.Parallel()
	o, bucket, want := withFilm(t, onDisks(t, 2, config.LayoutReplicate))
	o.Play("film.ts").All()
	o.Settle()
	bucket.ResetCounts()
	for range 20 {
		o.Play("film.ts").Segment(0)
	}
	eventually(t, "both disks have the film", func() bool { return o.Metric("origin_cache_moved_bytes_total") == float64(len(want)) })

	o.Config.Cache.Disks = o.Config.Cache.Disks[1:]
	sameBytes(t, o.Restart().Play("film.ts").All(), want)
	wantReads(t, bucket, 0)
}
