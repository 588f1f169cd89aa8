package node_test

import (
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"origin/internal/archive/archivetest"
	"origin/internal/config"
	"origin/internal/origintest"
)

// command sends a request such as "PUT pins/film.ts" to the admin API.
func command(t *testing.T, o *origintest.Origin, request string, status int, headers ...string) string {
	t.Helper()
	method, path, _ := strings.Cut(request, " ")
	return string(do(t, method, o.Admin+"/api/v1/"+path, headers...).Want(t, status).Body)
}

func awaitCached(t *testing.T, o *origintest.Origin, key string, stream []byte) {
	t.Helper()
	eventually(t, key+" is cached", func() bool { return cacheStatus(t, o, key).CachedBytes == int64(len(stream)) })
}

func TestAPinnedTitleStaysUntilItIsUnpinned(t *testing.T) {
	t.Parallel()
	want := packaged(t, film(1))
	o, bucket := onBucket(t, copies(2), diskFor(t, 1))
	watch(o, "1.ts", 3)
	command(t, o, "PUT pins/0.ts", http.StatusAccepted)
	command(t, o, "PUT pins/1.ts", http.StatusConflict)
	command(t, o, "POST warm/0.ts?for=1ms", http.StatusAccepted) // which must not shorten the pin
	awaitCached(t, o, "0.ts", want)

	removeInUse(t, o.Config.State)
	o = o.Restart()
	if got := command(t, o, "GET pins", http.StatusOK); !strings.Contains(got, `"key":"0.ts"`) || !strings.Contains(got, `"pinned":true`) {
		t.Errorf("the pins are %s", got)
	}
	o.Await("0.ts", "ready")
	watch(o, "1.ts", 3)
	bucket.ResetCounts()
	sameBytes(t, o.Play("0.ts").All(), want)
	wantReads(t, bucket, 0)

	command(t, o, "DELETE pins/0.ts", http.StatusOK)
	o = o.Restart()
	watch(o, "1.ts", 3)
	awaitCached(t, o, "1.ts", want)
}

func TestAPinFollowsItsTitleAndDamageCostsOnlyThePin(t *testing.T) {
	t.Parallel()
	o, bucket, want := withFilm(t, quickRescan)
	command(t, o, "PUT pins/film.ts", http.StatusAccepted)
	awaitCached(t, o, "film.ts", want)
	longer := append(film(2), film(3)...)
	bucket.Put("film.ts", longer)
	eventually(t, "it has been replaced", func() bool { return o.Metric("origin_old_versions") == 1 })
	o = o.Restart() // which spares the wait for the next check
	awaitCached(t, o, "film.ts", packaged(t, longer))

	o.Stop()
	must(t, os.Truncate(filepath.Join(o.Config.State, "pins.v1.json"), 20))
	if s := cacheStatus(t, o.Restart(), "film.ts"); s.Pinned || s.CachedBytes == 0 {
		t.Errorf("the title has %+v", s)
	}
}

func TestAWarmedTitleWaitsForItsViewers(t *testing.T) {
	t.Parallel()
	const key = "new%20films/50%25.ts"
	objects, want := copies(1), packaged(t, film(1))
	objects["new films/50%.ts"] = film(1)
	o, _ := onBucket(t, objects, diskFor(t, 1), onDemand)
	command(t, o, "POST warm/"+key, http.StatusAccepted)
	awaitCached(t, o, key, want)
	watch(o, "0.ts", 3)
	if s := cacheStatus(t, o, key); s.CachedBytes != int64(len(want)) || s.Pinned || s.WarmUntil.IsZero() {
		t.Errorf("the warmed title has %+v", s)
	}

	command(t, o, "DELETE pins/"+key, http.StatusOK)
	command(t, o, "POST warm/"+key+"?for=1ms", http.StatusAccepted)
	eventually(t, "the warming is over", func() bool { return o.Metric("origin_cache_held_bytes") == 0 })
}

func TestAPurgeClearsDiskAndRAM(t *testing.T) {
	t.Parallel()
	for _, settings := range []func(*config.Config){func(*config.Config) {}, noDisk} {
		o, bucket, want := withFilm(t, settings)
		get(t, o.Public+"/raw/film.ts").Want(t, http.StatusOK)
		watch(o, "film.ts", 1)
		command(t, o, "DELETE cache/film.ts", http.StatusOK)
		if disk, ram := o.Metric("origin_cache_used_bytes"), o.Metric("origin_window_used_bytes"); disk+ram > 0 {
			t.Errorf("%v bytes are left on disk, and %v in RAM", disk, ram)
		}
		bucket.ResetCounts()
		sameBytes(t, o.Play("film.ts").All(), want)
		if got := bucket.Counts().Bytes; got < int64(len(film(1)))*9/10 {
			t.Errorf("only %d bytes were read again", got)
		}
	}
}

func TestAPurgeStopsAWarmingThatIsUnderWay(t *testing.T) {
	t.Parallel()
	o, bucket, _ := withFilm(t)
	release := make(chan struct{})
	bucket.SetFault(archivetest.OnReads(archivetest.StallAfter(1000, release)))
	command(t, o, "PUT pins/film.ts", http.StatusAccepted)
	eventually(t, "the fetch has begun", func() bool { return o.Metric("origin_fetches_active") > 0 })
	purged := make(chan origintest.Response)
	go func() { purged <- do(t, http.MethodDelete, o.Admin+"/api/v1/cache/film.ts") }()
	eventually(t, "the pin is gone", func() bool { return !cacheStatus(t, o, "film.ts").Pinned })
	close(release)
	(<-purged).Want(t, http.StatusOK)
	o.Settle()
	if left := filesUnder(t, o.Config.Cache.Disks[0].Path); len(left) > 0 {
		t.Errorf("%q are left", left)
	}
}

func TestCacheCommandsRefuseWhatTheyShould(t *testing.T) {
	t.Parallel()
	o, _ := onBucket(t, map[string][]byte{"film.ts": film(1), "noise.ts": noise(1, 9999)}, func(c *config.Config) { c.Admin.Token = "secret" })
	token := []string{"Authorization", "Bearer secret"}
	for _, request := range []string{"PUT pins/film.ts", "DELETE pins/film.ts", "POST warm/film.ts", "DELETE cache/film.ts"} {
		command(t, o, request, http.StatusUnauthorized)
		command(t, o, request, http.StatusForbidden, append(token, "Sec-Fetch-Site", "cross-site")...)
		command(t, o, request, http.StatusForbidden, append(token, "Origin", "http://other.test")...)
	}
	for request, status := range map[string]int{
		"PUT pins/absent.ts": 404, "PUT pins/noise.ts": 422, "PUT pins/": 400, "POST warm/film.ts?for=soon": 400,
		"GET warm/film.ts": 405, "DELETE cache/absent.ts": 200,
	} {
		command(t, o, request, status, token...)
	}
	if got := command(t, o, "GET pins", http.StatusOK, token...); got != `{"titles":[]}`+"\n" {
		t.Errorf("the pins are %s", got)
	}
}

func TestWithoutATokenOnlyLoopbackNamesCanChangeTheCache(t *testing.T) {
	t.Parallel()
	o, _ := onBucket(t, nil)
	admin, err := url.Parse(o.Admin)
	must(t, err)
	proxy := httputil.NewSingleHostReverseProxy(admin) // it keeps the Host that it is given
	proxy.Transport = &http.Transport{DisableKeepAlives: true}
	for host, want := range map[string]int{"localhost:9090": 200, "[::1]:9090": 200, "rebound.test:9090": 403} {
		answer := httptest.NewRecorder()
		proxy.ServeHTTP(answer, httptest.NewRequest(http.MethodDelete, "http://"+host+"/api/v1/cache/film.ts", nil))
		if answer.Code != want {
			t.Errorf("a purge by way of %s gives %d; want %d", host, answer.Code, want)
		}
	}
}
