package webhook_test

import (
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"origin/internal/cluster/etcdtest"
	"origin/internal/config"
	"origin/internal/derive"
	"origin/internal/media/mediatest"
	"origin/internal/node"
	"origin/internal/origintest"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func film(seed uint64) []byte {
	return mediatest.Film(mediatest.Options{Seed: seed, Duration: 4 * time.Second, Bitrate: 100_000 * int(seed)})
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// listed waits for an origin's first listing.
func listed(t *testing.T, o *origintest.Origin) *origintest.Origin {
	t.Helper()
	origintest.Eventually(t, "the archive has been listed", func() bool { return o.Metric("origin_archive_listed_timestamp_seconds") > 0 })
	return o
}

func upload(t *testing.T, o *origintest.Origin, key string, content []byte) {
	t.Helper()
	origintest.Send(t, http.MethodPut, o.Admin+"/api/v1/titles/"+key, string(content)).Want(t, http.StatusCreated)
}

func remove(t *testing.T, o *origintest.Origin, key string) {
	t.Helper()
	must(t, os.Rename(filepath.Join(o.Archive, key), filepath.Join(t.TempDir(), "removed")))
}

// moveIn adds a folder all at once, with files that were last modified long ago.
func moveIn(t *testing.T, to string, files map[string][]byte) {
	t.Helper()
	folder, longAgo := filepath.Join(t.TempDir(), "new"), time.Now().Add(-time.Hour)
	must(t, os.Mkdir(folder, 0o750))
	for name, content := range files {
		must(t, os.WriteFile(filepath.Join(folder, name), content, 0o600))
		must(t, os.Chtimes(filepath.Join(folder, name), longAgo, longAgo))
	}
	must(t, os.Rename(folder, to))
}

func TestALadderIsOneTitle(t *testing.T) {
	t.Parallel()
	r := newReceiver(t)
	o := listed(t, origintest.Start(t, r.configure))
	moveIn(t, filepath.Join(o.Archive, "film"), map[string][]byte{"360p.ts": film(1), "720p.ts": film(2), "1080p.ts": film(3)})
	if got := r.want("title.ready film")[0].Data.Files; !slices.Equal(got, []string{"film/1080p.ts", "film/360p.ts", "film/720p.ts"}) {
		t.Errorf("its files are %q", got)
	}
	r.wantNoMore(o)
	remove(t, o, "film")
	r.want("title.deleted film")
	r.wantNoMore(o)
}

func TestOnlyChangesAreAnnounced(t *testing.T) {
	t.Parallel()
	r, archive := newReceiver(t), filepath.Join(t.TempDir(), "archive")
	moveIn(t, archive, map[string][]byte{"old.ts": film(1), "junk.mp4": []byte("junk")})
	o := origintest.Start(t, func(c *config.Config) { r.configure(c); c.Archive.URL = archive })
	o.Await("old.ts", "ready")
	r.wantNoMore(o)

	upload(t, o, "film.ts", film(1))
	first := r.want("title.ready film.ts")[0]
	if first.Data.Version == "" || first.Data.Duration < 3 {
		t.Errorf("got %+v", first)
	}
	o.Ask(http.MethodDelete, "/api/v1/titles/film.ts").Want(t, http.StatusNoContent)
	r.want("title.deleted film.ts")
	upload(t, o, "film.ts", film(1))
	r.want("title.ready film.ts")
	o.Put("film.en.srt", []byte("1\n00:00:01,000 --> 00:00:02,000\nHello\n"))
	o.Put("old.ts", []byte("no longer a film"))
	if failed := r.want("title.failed old.ts")[0]; failed.Data.Error == "" {
		t.Errorf("got %+v", failed)
	}
	r.wantNoMore(o)

	o.Stop()
	must(t, os.RemoveAll(o.Config.State))
	o = listed(t, o.Restart())
	o.Await("film.ts", "ready")
	r.wantNoMore(o)
}

func TestEventsKeepTheirOrderAndIDAcrossARestart(t *testing.T) {
	t.Parallel()
	r := newReceiver(t)
	o := listed(t, origintest.Start(t, nil))
	must(t, o.Reload(r.configure))
	r.refuse("film.ts")
	upload(t, o, "film.ts", film(1))
	refused := r.firstRefused()
	o.Ask(http.MethodDelete, "/api/v1/titles/film.ts").Want(t, http.StatusNoContent)
	upload(t, o, "other.ts", film(1))
	r.want("title.ready other.ts")
	awaitQueued(t, o, 2)

	o.Stop()
	r.refuse("")
	o = o.Restart()
	if got := r.want("title.ready film.ts", "title.deleted film.ts")[0]; got.ID != refused.ID {
		t.Errorf("the id was %s, and is now %s", refused.ID, got.ID)
	}
	r.wantNoMore(o)
}

func TestATitleFailsOnlyWhenItsConversionDoes(t *testing.T) {
	t.Parallel()
	pcm, err := os.ReadFile(mediatest.Encode(t, "pcm.mov", "-f", "lavfi", "-i", "testsrc2=s=160x96:d=1", "-f", "lavfi", "-i", "sine=d=1",
		"-c:v", "libx264", "-preset", "ultrafast", "-c:a", "pcm_s16le"))
	must(t, err)
	r, ffmpeg := newReceiver(t), origintest.NewFFmpeg(t, origintest.Hang)
	o := listed(t, origintest.Start(t, func(c *config.Config) { r.configure(c); c.Derive.FFmpeg = ffmpeg.Path }))
	o.Put("good.mov", pcm)
	o.AwaitJob("good.mov", derive.Compatibility, derive.Running)
	r.want()
	ffmpeg.Set(origintest.Work)
	if got := r.want("title.ready good.mov", "title.derived good.mov")[1].Data; got.Task != "compatibility" || got.Profile == "" {
		t.Errorf("got %+v", got)
	}

	ffmpeg.Set(origintest.Crash)
	o.Put("bad.mov", pcm)
	if got := r.want("title.failed bad.mov")[0].Data.Error; !strings.Contains(got, "converting it has failed") {
		t.Errorf("the error is %q", got)
	}
	r.wantNoMore(o)
}

func TestAClusterSendsEachEventOnce(t *testing.T) {
	t.Parallel()
	r, etcd, archive := newReceiver(t), etcdtest.Start(t), t.TempDir()
	join := func(c *config.Config) {
		r.configure(c)
		c.Archive.URL, c.Cluster.Etcd, c.Cluster.Secret, c.Cluster.Drain = archive, []string{etcd.URL}, "the secret", 0
	}
	a, b := listed(t, origintest.Start(t, join)), listed(t, origintest.Start(t, join))
	origintest.Meet(a, b)
	upload(t, a, "one.ts", film(1))
	r.want("title.ready one.ts")
	origintest.Eventually(t, "a node has skipped it", func() bool {
		const skipped = `origin_webhook_events_total{outcome="skipped"`
		return a.Metric(skipped)+b.Metric(skipped) > 0
	})

	r.refuse("two.ts")
	upload(t, a, "two.ts", film(2))
	refused := r.firstRefused()
	a.Stop()
	r.refuse("")
	if got := r.want("title.ready two.ts")[0]; got.ID != refused.ID {
		t.Errorf("the id was %s, and is now %s", refused.ID, got.ID)
	}
	remove(t, b, "two.ts")
	r.want("title.deleted two.ts")
	r.wantNoMore(listed(t, a.Restart()), b)
}

func TestCheckConnectsAndSendsNothing(t *testing.T) {
	t.Parallel()
	r, c := newReceiver(t), config.Default()
	c.Archive.URL, c.State, c.Cache.Disks, c.Derive.FFmpeg = t.TempDir(), t.TempDir(), nil, config.FFmpegOff
	r.configure(&c)
	for url, want := range map[string]bool{r.url: true, strings.Replace(r.url, "http:", "https:", 1): false} {
		c.Webhooks.URL = url + "?token=hidden"
		found := slices.ContainsFunc(slices.Collect(node.Check(t.Context(), c)), func(f node.Finding) bool {
			return f.Subject == "webhooks.url" && f.OK == want && !strings.Contains(f.Detail, "hidden")
		})
		if !found {
			t.Errorf("no finding says that %s works: %v", url, want)
		}
	}
	r.want()
}
