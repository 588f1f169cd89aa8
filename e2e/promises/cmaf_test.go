package promises

import (
	"net/http"
	"slices"
	"testing"

	"origin/internal/archive/archivetest"
	"origin/internal/origintest"
)

func cmafOf(key string) request { return request{path: "/hls/" + escape(key) + "/cmaf.m3u8"} }

func TestCMAFOfAReleasedTitleCostsOneIndexingAndKeepsItsVersionAndCache(t *testing.T) {
	forEachRelease(t, func(t *testing.T, released, current build) {
		bucket, archive := startBucket(t)
		files := []string{"film.ts", "film.mp4", "film.mkv", "ladder/low.ts", "ladder/mid.mkv", "ladder/high.mp4"}
		// Where later reads begin, and how much of each is sent, depends on timing.
		readsFromStart := func(key string) int {
			return len(slices.DeleteFunc(readsOf(bucket, key), func(r archivetest.Request) bool { return r.Offset > 0 }))
		}
		fresh := newSite(t, archive...).serve(t, current)
		fresh.awaitLibrary()
		fresh.stop()
		oneIndexing := map[string]int{}
		for _, key := range files {
			oneIndexing[key] = readsFromStart(key)
		}

		site := newSite(t, archive...)
		old := site.serve(t, released)
		old.awaitLibrary()
		var served recording
		for _, key := range pinnedTitles {
			old.Ask(http.MethodPut, "/api/v1/pins/"+key).Want(t, http.StatusAccepted)
			served = append(served, record(t, old, masterOf(key)).versioned()...)
		}
		old.awaitPins(t)
		versions := old.Titles()
		old.stop()

		bucket.ResetCounts()
		askForCMAF := func(s server) {
			for _, key := range pinnedTitles {
				origintest.Eventually(t, key+" has a CMAF playlist", func() bool { return cmafOf(key).send(t, s).Status == http.StatusOK })
			}
		}
		upgraded := site.serve(t, current)
		askForCMAF(upgraded)
		now := upgraded.Titles()
		for _, key := range files {
			if got := readsFromStart(key); got != oneIndexing[key] {
				t.Errorf("%s was read from its start %d times, and one indexing takes %d", key, got, oneIndexing[key])
			}
			if now[key].Version != versions[key].Version {
				t.Errorf("%s: the version is %s, and was %s", key, now[key].Version, versions[key].Version)
			}
		}

		served.replay(t, upgraded)
		upgraded.stop()

		// A CMAF playlist has its first chunk read ahead, so the TS comes first.
		bucket.ResetCounts()
		upgraded = site.serve(t, current)
		served.replay(t, upgraded)
		for _, key := range files {
			if reads := readsOf(bucket, key); len(reads) > 0 {
				t.Errorf("%s missed the released cache, at offset %d", key, reads[0].Offset)
			}
		}
		askForCMAF(upgraded)
		if n := upgraded.Metric("origin_index_duration_seconds_count"); n > 0 {
			t.Errorf("after a restart, %v titles were indexed again", n)
		}
	})
}
