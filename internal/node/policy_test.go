package node_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"origin/internal/config"
	"origin/internal/origintest"
	"origin/internal/prefetch"
	"origin/internal/trace"
)

// copies returns n titles called 0.ts, 1.ts and so on.
func copies(n int) map[string][]byte {
	objects, source := map[string][]byte{}, film(1)
	for i := range n {
		objects[fmt.Sprint(i, ".ts")] = source
	}
	return objects
}

// diskFor sizes the disk for so many copies, each with its five chunks rounded up.
func diskFor(t *testing.T, titles int) func(*config.Config) {
	t.Helper()
	size := config.Size(len(packaged(t, film(1)))) + 5*4*config.KiB
	return func(c *config.Config) { c.Cache.Disks[0].Size = config.Size(titles) * size }
}

func watch(o *origintest.Origin, key string, times int) {
	for range times {
		o.Play(key).All()
		o.Settle()
	}
}

func cacheStatus(t *testing.T, o *origintest.Origin, key string) (s prefetch.Status) {
	t.Helper()
	must(t, json.Unmarshal(get(t, o.Admin+"/api/v1/cache/"+key).Want(t, http.StatusOK).Body, &s))
	return s
}

func TestHotTitlesOutlastAScanAndARestart(t *testing.T) {
	t.Parallel()
	o, bucket := onBucket(t, copies(55), diskFor(t, 8), onDemand)
	scan := func(from, to int) {
		for i := from; i < to; i++ {
			o.Play(fmt.Sprint(i, ".ts")).All()
		}
		o = o.Restart() // so that RAM cannot stand in for the disk
		bucket.ResetCounts()
		for i := range 5 {
			o.Play(fmt.Sprint(i, ".ts")).All()
		}
		wantReads(t, bucket, 0)
	}
	for i := range 5 {
		watch(o, fmt.Sprint(i, ".ts"), 6)
	}
	scan(5, 45)
	o = o.Restart()
	scan(45, 55)
}

func TestThePolicyIsASetting(t *testing.T) {
	t.Parallel()
	for name, want := range map[string][2]bool{"pfp": {true, false}, "pfp-paper": {true, false}, "lru": {false, true}} {
		o, _ := onBucket(t, copies(2), diskFor(t, 1), func(c *config.Config) { c.Cache.Policy = name })
		watch(o, "0.ts", 1)
		if free := cacheStatus(t, o, "0.ts").CachedBytes > 0; free != (name != "pfp-paper") {
			t.Errorf("%s: a title's first viewing is stored in free room: %v", name, free)
		}
		o = o.Restart()
		watch(o, "0.ts", 5)
		watch(o, "1.ts", 1)
		if got := [2]bool{cacheStatus(t, o, "0.ts").CachedBytes > 0, cacheStatus(t, o, "1.ts").CachedBytes > 0}; got != want {
			t.Errorf("%s keeps the hot title and the latest: %v; want %v", name, got, want)
		}
	}
}

func TestATitleThatTurnsHotInRAMReachesTheDisk(t *testing.T) {
	t.Parallel()
	o, bucket := onBucket(t, copies(2), diskFor(t, 1))
	watch(o, "0.ts", 3)
	watch(o, "1.ts", 1)
	bucket.ResetCounts()
	watch(o, "1.ts", 5)
	if s := cacheStatus(t, o, "1.ts"); s.CachedBytes != int64(len(packaged(t, film(1)))) {
		t.Errorf("the title has %+v", s)
	}
	wantReads(t, bucket, 0)
}

// opening has enough viewers start a title to end a period, on an origin whose
// off-peak hours begin at a given distance from now.
func opening(t *testing.T, offPeakIn time.Duration) (o *origintest.Origin, stream []byte) {
	t.Helper()
	from := time.Now().Add(offPeakIn)
	hours := from.Format("15:04") + "-" + from.Add(4*time.Hour).Format("15:04")
	o, _, stream = withFilm(t, func(c *config.Config) { must(t, c.Cache.Prefetch.UnmarshalText([]byte(hours))) })
	for range 65 { // none gets enough to play, or its next chunk would be read for it
		get(t, o.Play("film.ts").StreamURL, "Range", "bytes=0-187").Want(t, http.StatusPartialContent)
	}
	return o, stream
}

func TestARisingTitleIsFetchedAheadExceptAtPeakHours(t *testing.T) {
	t.Parallel()
	peak, _ := opening(t, 2*time.Hour)
	offPeak, want := opening(t, -2*time.Hour)
	awaitCached(t, offPeak, "film.ts", want)
	eventually(t, "all four runs are counted", func() bool {
		return offPeak.Metric("origin_cache_prefetched_bytes_total") > 0.7*float64(len(film(1)))
	})
	fetched, used := offPeak.Metric("origin_cache_prefetched_bytes_total"), offPeak.Metric("origin_cache_prefetched_used_bytes_total")
	indexing := float64(len(film(1)))
	if read := offPeak.Metric("origin_archive_bytes_total") - indexing; read <= fetched || used != 0 {
		t.Errorf("of %v bytes read, %v were fetched ahead and %v used", read, fetched, used)
	}
	watch(offPeak, "film.ts", 2)
	if used := offPeak.Metric("origin_cache_prefetched_used_bytes_total"); used != fetched {
		t.Errorf("%v of %v bytes count as used", used, fetched)
	}
	if got := peak.Metric("origin_cache_prefetched_bytes_total"); got > 0 {
		t.Errorf("%v bytes were fetched ahead at a peak hour", got)
	}
}

func TestTheTraceHoldsViewingsAndNoAddress(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "viewings.csv")
	o, _, want := withFilm(t, func(c *config.Config) { c.Cache.Trace = path })
	o.Play("film.ts").All()
	o.Play("film.ts").Segment(0)
	o.Stop()
	text, err := os.ReadFile(path)
	must(t, err)
	got, err := trace.Read(strings.NewReader(string(text)))
	must(t, err)
	var watched float64
	for _, v := range got.Viewings {
		if watched += v.Watched; v.Title != "film.ts" || v.Bytes != int64(len(want)) || time.Since(v.Time).Abs() > time.Hour {
			t.Errorf("got %+v", v)
		}
	}
	if len(got.Viewings) != 2 || watched != 1.2 || strings.Contains(string(text), "127.0.0.1") {
		t.Errorf("the trace is %s", text)
	}
}
