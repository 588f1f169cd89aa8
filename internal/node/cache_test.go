package node_test

import (
	"context"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"sync"
	"testing"

	"origin/internal/archive/archivetest"
	"origin/internal/config"
)

func filesUnder(t *testing.T, folder string) (paths []string) {
	t.Helper()
	must(t, filepath.WalkDir(folder, func(path string, e fs.DirEntry, err error) error {
		if err == nil && !e.IsDir() && e.Name() != "lock" {
			paths = append(paths, path)
		}
		return err
	}))
	return paths
}

// open sends a request and returns the body unread.
func open(ctx context.Context, t *testing.T, url string) io.Reader {
	t.Helper()
	req, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	must(t, err)
	req.Close = true
	res, err := http.DefaultClient.Do(req)
	must(t, err)
	t.Cleanup(func() { _ = res.Body.Close() })
	return res.Body
}

func TestASecondViewingComesFromDisk(t *testing.T) {
	t.Parallel()
	o, bucket, want := withFilm(t)
	sameBytes(t, o.Play("film.ts").All(), want)
	o.Settle()
	bucket.ResetCounts()
	sameBytes(t, o.Play("film.ts").All(), want)
	wantReads(t, bucket, 0)
	eventually(t, "the bytes are counted", func() bool {
		return o.Metric(`origin_served_bytes_total{source="disk"}`) >= float64(len(want))
	})
	if got := o.Metric("origin_viewings_total"); got != 2 {
		t.Errorf("%v viewings were counted; want 2", got)
	}
}

func TestAHerdSharesOneFetch(t *testing.T) {
	t.Parallel()
	for _, settings := range []func(*config.Config){func(*config.Config) {}, noDisk} {
		o, bucket, want := withFilm(t, settings)
		url := o.Play("film.ts").StreamURL
		var herd sync.WaitGroup
		for range 30 {
			herd.Go(func() {
				if a := get(t, url); a.Err != nil || string(a.Body) != string(want) {
					t.Errorf("got status %d, %d bytes and error %v", a.Status, len(a.Body), a.Err)
				}
			})
		}
		herd.Wait()
		if got, source := bucket.Counts().Bytes, len(film(1)); got > int64(source)*11/10 {
			t.Errorf("%d bytes were read of a source of %d", got, source)
		}
	}
}

func TestNeighboursComeInOneRequestAndLeaveAsTheyArrive(t *testing.T) {
	t.Parallel()
	o, bucket, want := withFilm(t)
	url := o.Play("film.ts").StreamURL
	release := make(chan struct{})
	bucket.SetFault(archivetest.OnReads(archivetest.StallAfter(400_000, release)))
	ctx, leave := context.WithCancel(t.Context())
	first := make([]byte, 1000)
	_, err := io.ReadFull(open(ctx, t, url), first)
	must(t, err)
	sameBytes(t, first, want[:1000])

	leave() // the fetch outlives the request that began it
	close(release)
	sameBytes(t, get(t, url).Want(t, http.StatusOK).Body, want)
	wantReads(t, bucket, 1)
}

func TestABrokenFetchResumesUnseen(t *testing.T) {
	t.Parallel()
	o, bucket, want := withFilm(t)
	p := o.Play("film.ts")
	bucket.Script(archivetest.CutAfter(70_000), archivetest.Refuse(http.StatusServiceUnavailable, "SlowDown"))
	sameBytes(t, p.All(), want)
}

func TestStalledClientsHoldUpNoOne(t *testing.T) {
	t.Parallel()
	object := noise(1, 24<<20)
	objects := map[string][]byte{}
	for i := range 5 {
		objects[fmt.Sprint(i, ".zip")] = object
	}
	o, _ := onBucket(t, objects, noDisk, func(c *config.Config) { c.Window.Memory = 32 * config.MiB })
	var stalled io.Reader
	for i := range 4 {
		stalled = open(t.Context(), t, fmt.Sprintf("%s/raw/%d.zip", o.Public, i))
	}
	sameBytes(t, get(t, o.Public+"/raw/4.zip").Want(t, http.StatusOK).Body, object)
	late, err := io.ReadAll(stalled)
	must(t, err)
	sameBytes(t, late, object)
}

func TestABadCacheFileIsFetchedAgainUnseen(t *testing.T) {
	t.Parallel()
	o, bucket, want := withFilm(t)
	o.Play("film.ts").All()
	o.Settle()
	files := filesUnder(t, o.Config.Cache.Disks[0].Path)

	must(t, os.Truncate(files[1], 1000)) // under the running server
	bucket.ResetCounts()
	sameBytes(t, o.Play("film.ts").All(), want)
	wantReads(t, bucket, 1)
	o.Settle()

	o.Stop()
	content, err := os.ReadFile(files[2])
	must(t, err)
	content[len(content)/2] ^= 1
	must(t, os.WriteFile(files[2], content, 0o600))
	sameBytes(t, o.Restart().Play("film.ts").All(), want)
	wantReads(t, bucket, 2)
}

func TestCacheAndStateCanBeDeletedAtAnyTime(t *testing.T) {
	t.Parallel()
	o, bucket, want := withFilm(t)
	o.Play("film.ts").All()
	o.Settle()
	removeInUse(t, o.Config.Cache.Disks[0].Path)
	removeInUse(t, o.Config.State)
	sameBytes(t, o.Play("film.ts").All(), want)
	eventually(t, "the disk has been out and is back", func() bool {
		return o.Metric("origin_cache_disk_outages_total") > 0 && o.Metric("origin_cache_disk_up") == 1
	})
	bucket.Put("new.ts", film(2))
	sameBytes(t, o.Play("new.ts").All(), packaged(t, film(2)))
	o.Settle()

	bucket.ResetCounts()
	o = o.Restart()
	o.Play("film.ts")
	sameBytes(t, o.Play("new.ts").All(), packaged(t, film(2)))
	wantReads(t, bucket, 0)
}

func TestAnUnusableDiskMeansServingWithoutStoring(t *testing.T) {
	t.Parallel()
	o, _, want := withFilm(t, func(c *config.Config) { must(t, os.WriteFile(c.Cache.Disks[0].Path, nil, 0o600)) })
	sameBytes(t, o.Play("film.ts").All(), want)
	if o.Metric("origin_cache_errors_total") == 0 {
		t.Error("the disk's failure is not counted")
	}
}

func TestRepeatedRequestsAreNotDemand(t *testing.T) {
	t.Parallel()
	hot := packaged(t, film(1))
	o, bucket := onBucket(t, map[string][]byte{"hot.ts": film(1), "other.ts": film(2)}, func(c *config.Config) {
		c.Cache.Disks[0].Size = config.Size(len(hot)) + 50*config.KiB
	})
	for range 3 {
		o.Play("hot.ts").All()
	}
	o.Settle()
	other := o.Play("other.ts")
	for range 50 {
		other.Segment(0).Want(t, http.StatusPartialContent)
	}
	o.Settle()

	o = o.Restart() // so that RAM cannot stand in for the disk
	bucket.ResetCounts()
	sameBytes(t, o.Play("hot.ts").All(), hot)
	wantReads(t, bucket, 0)
}
