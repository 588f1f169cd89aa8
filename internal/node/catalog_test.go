package node_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"origin/internal/archive/archivetest"
	"origin/internal/config"
	"origin/internal/media/mediatest"
	"origin/internal/origintest"
)

func TestListingFindsTitlesAndLeavesOtherFilesAlone(t *testing.T) {
	t.Parallel()
	o, bucket := onBucket(t, map[string][]byte{"a.ts": film(1), "poster.JPG": noise(1, 99), "x/.DS_Store": noise(2, 99)}, quickRescan)
	bucket.SetPageSize(2)
	bucket.Put("z/no extension", film(2))
	o.Await("a.ts", "ready")
	o.Await("z/no extension", "ready")
	if titles := o.Titles(); len(titles) != 2 {
		t.Errorf("titles are %v", titles)
	}
	bucket.Delete("a.ts")
	o.Await("a.ts", "")
	get(t, o.MasterURL("a.ts")).Want(t, http.StatusNotFound)
}

func TestOnDemandIndexesOnlyWhatIsAskedFor(t *testing.T) {
	t.Parallel()
	o, bucket := onBucket(t, map[string][]byte{"a.ts": film(1), "b.ts": film(2)}, onDemand)
	get(t, o.Public+"/raw/b.ts").Want(t, http.StatusOK)
	get(t, o.MasterURL("c.ts")).Want(t, http.StatusNotFound)
	bucket.Put("c.ts", film(3))
	sameBytes(t, o.Play("c.ts").All(), packaged(t, film(3)))
	if titles := o.Titles(); len(titles) != 1 || bucket.Counts().Lists != 2 { // of c.ts as a folder, and of its sidecars
		t.Errorf("titles are %v after %d listings", titles, bucket.Counts().Lists)
	}
}

func TestARestartReadsNoTitleAgain(t *testing.T) {
	t.Parallel()
	o, bucket := onBucket(t, map[string][]byte{"film.ts": film(1), "bad.ts": noise(1, 5000)}, quickRescan)
	reason, _, quotes := strings.Cut(o.Await("bad.ts", "failed").Error, "; if it is video or audio, convert it with: ffmpeg")
	want := o.Play("film.ts").All()
	o.Settle()
	bucket.ResetCounts()

	o = o.Restart()
	sameBytes(t, o.Play("film.ts").All(), want)
	if body := get(t, o.MasterURL("bad.ts")).Want(t, http.StatusUnprocessableEntity).Body; !quotes || !strings.HasSuffix(string(body), reason+"\n") {
		t.Errorf("the answer %q should give the reason %q without the admin's command", body, reason)
	}
	eventually(t, "the bucket has been listed again", func() bool { return bucket.Counts().Lists > 3 })
	wantReads(t, bucket, 0)

	bucket.Put("bad.ts", film(2))
	o.Await("bad.ts", "ready")
}

func TestASlowIndexGives503AndGoesOn(t *testing.T) {
	t.Parallel()
	o, bucket := onBucket(t, map[string][]byte{"film.ts": film(1)}, onDemand, func(c *config.Config) {
		c.Archive.Timeouts.Progress *= 100
	})
	release := make(chan struct{})
	bucket.SetFault(archivetest.OnReads(archivetest.StallAfter(1000, release)))
	if h := get(t, o.MasterURL("film.ts")).Want(t, http.StatusServiceUnavailable).Header; h.Get("Retry-After") == "" {
		t.Error("the 503 has no Retry-After")
	}
	o.Await("film.ts", "indexing")
	close(release)
	o.Await("film.ts", "ready")
}

func TestAnUnreadableTitleStaysPendingAndIsTriedAgain(t *testing.T) {
	t.Parallel()
	o, bucket := onBucket(t, nil, quickRescan)
	bucket.SetFault(archivetest.OnReads(archivetest.Refuse(http.StatusForbidden, "AccessDenied")))
	bucket.Put("film.ts", film(1))
	eventually(t, "the cause is listed", func() bool { return strings.Contains(o.Titles()["film.ts"].Error, "AccessDenied") })
	get(t, o.MasterURL("film.ts")).Want(t, http.StatusServiceUnavailable)
	eventually(t, "the pause between tries has grown", func() bool { return bucket.Counts().Lists > 4*bucket.Counts().Reads })
	bucket.SetFault(nil)
	o.Await("film.ts", "ready")
}

func TestAReplacedTitleGetsANewVersionUnasked(t *testing.T) {
	t.Parallel()
	o, bucket, _ := withFilm(t, quickRescan)
	old := o.Titles()["film.ts"].Version
	bucket.Put("film.ts", film(2))
	eventually(t, "the version changes", func() bool { return o.Await("film.ts", "ready").Version != old })
}

func TestRawFollowsAReplacementAtOnce(t *testing.T) {
	t.Parallel()
	o, bucket := onBucket(t, map[string][]byte{"poster.jpg": noise(1, 5000)})
	do(t, http.MethodHead, o.Public+"/raw/poster.jpg").Want(t, http.StatusOK)
	bucket.Put("poster.jpg", noise(2, 7000))
	sameBytes(t, get(t, o.Public+"/raw/poster.jpg").Want(t, http.StatusOK).Body, noise(2, 7000))
}

func TestKnownTitlesPlayWhileTheBucketIsDown(t *testing.T) {
	t.Parallel()
	o, bucket, want := withFilm(t, quickRescan)
	cached := o.Play("film.ts").Segment(0).Body
	o.Settle()
	bucket.SetFault(archivetest.HangUp)

	o = o.Restart()
	get(t, o.Admin+"/readyz").Want(t, http.StatusOK)
	p := o.Play("film.ts")
	sameBytes(t, p.Segment(0).Want(t, http.StatusPartialContent).Body, cached)
	p.Segment(4).Want(t, http.StatusServiceUnavailable)
	get(t, o.MasterURL("unknown.ts")).Want(t, http.StatusServiceUnavailable)

	bucket.SetFault(nil)
	sameBytes(t, p.All(), want)
}

func TestAnOriginThatNeverReachedItsBucketIsNotReady(t *testing.T) {
	t.Parallel()
	for _, mode := range []func(*config.Config){quickRescan, onDemand} {
		o, _ := onBucket(t, nil, mode, func(c *config.Config) { c.Archive.URL = "s3://misspelt" })
		get(t, o.Admin+"/healthz").Want(t, http.StatusOK)
		eventually(t, "/readyz names the cause", func() bool {
			return strings.Contains(string(get(t, o.Admin+"/readyz").Want(t, http.StatusServiceUnavailable).Body), "NoSuchBucket")
		})
		o, _ = onBucket(t, nil, mode)
		eventually(t, "an empty bucket counts as reached", func() bool { return get(t, o.Admin+"/readyz").Status == http.StatusOK })
	}
}

func TestAVolumeThatIsNotMountedYetLosesNoTitle(t *testing.T) {
	t.Parallel()
	o := origintest.Start(t, quickRescan)
	o.Put("film.ts", film(1))
	want := o.Play("film.ts").All()
	o.Settle()
	o.Stop()
	must(t, os.Rename(o.Archive, o.Archive+".away"))
	o = o.Restart()
	eventually(t, "listings have failed", func() bool { return o.Metric("origin_archive_errors_total") > 2 })
	sameBytes(t, o.Play("film.ts").All(), want)
}

func TestAStoreThatIsResetCatchesUpWithMemory(t *testing.T) {
	t.Parallel()
	o, bucket, _ := withFilm(t, quickRescan)
	must(t, os.Truncate(filesUnder(t, o.Config.State)[0], 0))
	eventually(t, "the title is listed as ready again", func() bool {
		return strings.Contains(string(get(t, o.Admin+"/api/v1/titles").Body), `"state":"ready"`)
	})
	o.Stop()
	bucket.ResetCounts()
	o.Restart().Play("film.ts")
	wantReads(t, bucket, 0)
}

func TestDamagedStateCostsOnlyTime(t *testing.T) {
	t.Parallel()
	for name, damage := range map[string]func([]byte) []byte{
		"emptied":     func([]byte) []byte { return nil },
		"overwritten": func(b []byte) []byte { return noise(1, len(b)) },
		"truncated":   func(b []byte) []byte { return b[:min(3*os.Getpagesize(), len(b)/2)] },
		"scrambled":   func(b []byte) []byte { return append(b[:min(2*os.Getpagesize(), len(b)/2)], noise(1, len(b))...) },
		"flipped":     func(b []byte) []byte { return []byte(strings.ReplaceAll(string(b), `"size":1`, `"size":2`)) },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			o, _, want := withFilm(t)
			before := o.Play("film.ts")
			o.Stop()
			for _, path := range filesUnder(t, o.Config.State) {
				content, err := os.ReadFile(path)
				must(t, err)
				must(t, os.WriteFile(path, damage(content), 0o600))
			}
			next := o.Restart()
			before.StreamURL = strings.Replace(before.StreamURL, o.Public, next.Public, 1)
			sameBytes(t, before.All(), want)
		})
	}
}

func TestUntidyKeysWork(t *testing.T) {
	t.Parallel()
	keys := []string{"a b+c.ts", "100% #1?.ts", "%2F%41.ts", "[Été] (日本語)/x;y=z&.ts", "master.m3u8/0.ts", "line\nbreak.ts"}
	source := mediatest.Film(mediatest.Options{Duration: time.Second})
	want := packaged(t, source)
	inDirectory := origintest.Start(t, nil)
	inBucket, bucket := onBucket(t, nil)
	for _, key := range keys {
		inDirectory.Put(key, source)
		bucket.Put(key, source)
		for _, o := range []*origintest.Origin{inDirectory, inBucket} {
			sameBytes(t, o.Play(key).All(), want)
			sameBytes(t, get(t, o.Public+"/raw/"+url.PathEscape(key)).Want(t, http.StatusOK).Body, source)
		}
	}
}

func TestNothingOutsideTheArchiveIsServed(t *testing.T) {
	t.Parallel()
	o := origintest.Start(t, nil)
	secret := filepath.Join(filepath.Dir(o.Archive), "secret.ts")
	must(t, os.WriteFile(secret, film(1), 0o600))
	must(t, os.Symlink(secret, filepath.Join(o.Archive, "link.ts")))
	for _, key := range []string{"../secret.ts", "%2E%2E%2Fsecret.ts", "link.ts", secret, "", "%00"} {
		get(t, o.Public+"/raw/"+key).Want(t, http.StatusNotFound)
		get(t, o.Public+"/hls/"+key+"/master.m3u8").Want(t, http.StatusNotFound)
	}
}

func TestTitlesComeInPages(t *testing.T) {
	t.Parallel()
	objects := map[string][]byte{}
	var want []string
	for i := range 7 {
		want = append(want, fmt.Sprintf("%d &+é.ts", i))
		objects[want[i]] = noise(1, 10)
	}
	o, _ := onBucket(t, objects)
	o.Await(want[6], "failed")
	var got []string
	for after, pages := "", 0; pages == 0 || after != ""; pages++ {
		var page struct {
			Titles []origintest.Title
			Next   string
		}
		must(t, json.Unmarshal(get(t, o.Admin+"/api/v1/titles?limit=3&after="+url.QueryEscape(after)).Body, &page))
		if len(page.Titles) > 3 || pages > 2 {
			t.Fatalf("page %d is %+v", pages, page)
		}
		for _, title := range page.Titles {
			got = append(got, title.Key)
		}
		after = page.Next
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
	get(t, o.Admin+"/api/v1/titles?limit=none").Want(t, http.StatusBadRequest)
}

func TestTheTokenGuardsTheAPI(t *testing.T) {
	t.Parallel()
	o := origintest.Start(t, func(c *config.Config) { c.Admin.Token = "open sesame" })
	get(t, o.Admin+"/api/v1/titles").Want(t, http.StatusUnauthorized)
	get(t, o.Admin+"/api/v1/titles", "Authorization", "Bearer open").Want(t, http.StatusUnauthorized)
	get(t, o.Admin+"/api/v1/titles", "Authorization", "Bearer open sesame").Want(t, http.StatusOK)
	get(t, o.Admin+"/healthz").Want(t, http.StatusOK)
}
