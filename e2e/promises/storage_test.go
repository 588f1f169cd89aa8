package promises

import (
	"math"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"origin/internal/origintest"
)

const signingKeys = "ORIGIN_SIGNING_KEYS=[correct horse battery staple, and a second key that is only accepted]"

func TestWhatAReleaseStoredIsServedWithNoArchiveRead(t *testing.T) {
	forEachRelease(t, func(t *testing.T, released, current build) {
		for _, layout := range []string{"replicate", "stripe"} {
			for name, signed := range map[string]bool{"signed": true, "unsigned": false} {
				t.Run(layout+"/"+name, func(t *testing.T) {
					t.Parallel()
					testUpgrade(t, released, current, layout, signed)
				})
			}
		}
	})
}

func testUpgrade(t *testing.T, released, current build, layout string, signed bool) {
	bucket, archive := startBucket(t)
	site := newSite(t, archive...).with("ORIGIN_CACHE_LAYOUT="+layout,
		"ORIGIN_CACHE_DISKS=[{path: ./a, size: 256MiB}, {path: ./b, size: 256MiB}, {path: ./c, size: 256MiB}]")
	if signed {
		site = site.with(signingKeys)
	}
	entry := func(key string, raw bool) request {
		switch {
		case signed && raw:
			return sign(t, site, released, key, "--raw")
		case signed:
			return sign(t, site, released, key)
		case raw:
			return request{path: "/raw/" + escape(key)}
		}
		return masterOf(key)
	}

	old := site.serve(t, released)
	old.awaitLibrary()
	for _, key := range pinnedTitles {
		old.Ask(http.MethodPut, "/api/v1/pins/"+escape(key)).Want(t, http.StatusAccepted)
	}
	old.Ask(http.MethodPost, "/api/v1/warm/"+escape(warmTitle)+"?for=12h").Want(t, http.StatusAccepted)
	old.awaitPins(t)
	served := record(t, old, entry(rawKey, true))
	for _, key := range titles {
		served = append(served, record(t, old, entry(key, false))...)
	}
	served = append(served, record(t, old, withQuery(entry("film.mp4", false), "start=4&end=14"))...)
	old.Settle()
	old.stop()

	// The release starts again, to tell what it stored from what it held in RAM. It
	// also gives each segment a URL now, and those must outlive the setting.
	old = site.with("ORIGIN_HLS_SEGMENT_URLS=true").serve(t, released)
	served = append(served, record(t, old, entry("film.mkv", false)).versioned()...)
	served.requireKinds(t, `/raw/`, `/1\.ts`, `/i0\S*\.m3u8`, `/t0\S*\.vtt`, `/s\w+\S*\.vtt`, `_c\d+-\d+`, `_b\d+-\d+\.ts`, `/ladder/\w+/0\.ts`)
	old.Settle()
	stored := storedFacts(t, old)
	if viewings, _ := object(old.get(t, "/titles/"+watchedTitle)["demand"])["viewings"].(float64); viewings == 0 {
		t.Fatal("the release stored no demand history, so nothing is tested")
	}
	old.stop()

	bucket.ResetCounts()
	upgraded := site.serve(t, current)
	stored.awaitIn(t, func() facts { return storedFacts(t, upgraded) })
	served.replay(t, upgraded)
	if signed {
		masterOf("film.ts").send(t, upgraded).Want(t, http.StatusForbidden)
	}
	origintest.Eventually(t, "the archive has been listed, and nothing waits to be indexed", func() bool {
		return upgraded.Metric("origin_archive_listed_timestamp_seconds") > 0 && upgraded.Metric(`origin_titles{state="pending"}`) == 0
	})
	upgraded.stop()
	for _, r := range bucket.Requests() {
		if r.IsRead() {
			t.Errorf("%s was read from the archive again, at offset %d", r.Key, r.Offset)
		}
	}
}

// awaitPins waits until the pinned and warm titles are on disk.
func (s server) awaitPins(t *testing.T) {
	t.Helper()
	origintest.Eventually(t, "the held titles are on disk", func() bool {
		for _, held := range array(s.get(t, "/pins")["titles"]) {
			if object(held)["missing_bytes"] != 0.0 {
				return false
			}
		}
		return true
	})
}

// storedFacts returns what the admin API shows of the indexes, the cache, the pins
// and the demand history.
func storedFacts(t *testing.T, s server) facts {
	t.Helper()
	f := facts{}
	f.addValues("pins", s.get(t, "/pins"))
	f.addValues("raw", s.get(t, "/cache/"+rawKey))
	for key := range s.Titles() {
		title := s.get(t, "/titles/"+escape(key))
		for _, field := range []string{"state", "size", "version", "duration", "codecs", "bandwidth", "renditions", "sidecars", "cache"} {
			f.addValues(key+": "+field, title[field])
		}
		// The rest of the demand is a forecast, which a later release may improve.
		viewings, _ := object(title["demand"])["viewings"].(float64)
		f.addValues(key+": viewings", math.Round(viewings))
	}
	return f
}

// sign returns the URL that `origin sign` prints.
func sign(t *testing.T, s site, b build, args ...string) request {
	t.Helper()
	out := s.run(t, b, append([]string{"sign", "--config", b.settings}, args...)...)
	signed, err := url.Parse(strings.TrimSpace(string(out)))
	if err != nil {
		t.Fatal(err)
	}
	return request{path: signed.RequestURI()}
}

func withQuery(r request, query string) request {
	if strings.Contains(r.path, "?") {
		return request{path: r.path + "&" + query}
	}
	return request{path: r.path + "?" + query}
}
