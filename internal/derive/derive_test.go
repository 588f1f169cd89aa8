package derive_test

import (
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"origin/internal/archive/archivetest"
	"origin/internal/cluster/etcdtest"
	"origin/internal/config"
	"origin/internal/derive"
	"origin/internal/node"
	"origin/internal/origintest"
)

const compatibility, ladder = derive.Compatibility, derive.Ladder

func TestATitleIsConvertedOnDemandAndItsTracksFollowIt(t *testing.T) {
	t.Parallel()
	ffmpeg := origintest.NewFFmpeg(t, origintest.Work)
	o := start(t, ffmpeg)
	store := o.Config.DeriveStore()
	o.Put("listed.mov", pcm(t))
	o.Put("plain.mp4", plain(t))
	o.Await("listed.mov", "failed")
	master(t, o, "plain.mp4", http.StatusOK)
	o.Put("notes.txt", []byte("no film"))
	master(t, o, "notes.txt", http.StatusUnprocessableEntity)
	wantText(t, string(o.Ask(http.MethodGet, "/api/v1/titles/listed.mov").Body), `"convertible":true`)
	if files := filesIn(store); len(files) > 0 {
		t.Fatalf("a listing, an ordinary title or a text has left %q in the store", files)
	}

	awaitSound(t, o, "listed.mov")
	upload(t, o, "uploaded.mov", pcm(t))
	o.AwaitJob("uploaded.mov", compatibility, derive.Done)
	title := string(o.Ask(http.MethodGet, "/api/v1/titles/uploaded.mov").Body)
	for _, part := range []string{`"state":"ready","error":""`, `"dash":"/dash/uploaded.mov/`, `"profile":"aac.r1"`} {
		wantText(t, title, part)
	}
	wantEncodes(t, ffmpeg, 2)

	must(t, os.Rename(store, filepath.Join(t.TempDir(), "deleted")))
	awaitSound(t, o, "listed.mov")
	awaitSound(t, o, "uploaded.mov")
	wantEncodes(t, ffmpeg, 4)

	o.Ask(http.MethodDelete, "/api/v1/titles/uploaded.mov").Want(t, http.StatusNoContent)
	eventually(t, "one title's tracks are left", func() bool { return strings.Count(strings.Join(filesIn(store), " "), ".mp4") == 1 })
	o.Stop()
	must(t, os.Remove(filepath.Join(o.Archive, "listed.mov")))
	o.Restart()
	eventually(t, "the store is empty", func() bool { return len(filesIn(store)) == 0 })
}

func TestWithoutFFmpegATitleIsRefusedAsBefore(t *testing.T) {
	t.Parallel()
	for setting, usable := range map[string]bool{config.FFmpegOff: true, filepath.Join(t.TempDir(), "ffmpeg"): false} {
		o := origintest.Start(t, func(c *config.Config) { c.Derive.FFmpeg = setting })
		upload(t, o, "film.mov", pcm(t))
		wantText(t, master(t, o, "film.mov", http.StatusUnprocessableEntity), "PCM")
		wantText(t, string(o.Ask(http.MethodGet, "/api/v1/server").Body), `"ffmpeg":false`)
		wantText(t, string(o.Ask(http.MethodPost, "/api/v1/jobs/film.mov").Want(t, http.StatusConflict).Body), "would be converted")
		findings := slices.Collect(node.Check(t.Context(), o.Config))
		if f := findings[slices.IndexFunc(findings, func(f node.Finding) bool { return f.Subject == "ffmpeg" })]; f.OK != usable {
			t.Errorf("with %s, the check finds %+v", setting, f)
		}
	}
}

func TestAFailureStandsUntilTheSourceChangesOrAnAdminAsks(t *testing.T) {
	t.Parallel()
	ffmpeg := origintest.NewFFmpeg(t, origintest.Crash)
	o := start(t, ffmpeg)
	upload(t, o, "film.mov", pcm(t))
	wantText(t, o.AwaitJob("film.mov", compatibility, derive.Failed).Error, "Assertion failed in the decoder")
	wantText(t, o.Await("film.mov", "failed").Error, "Assertion failed in the decoder")
	eventually(t, "it counts as failed", func() bool { return o.Metric(`origin_titles{state="failed"`) == 1 })

	o = o.Restart()
	if body := master(t, o, "film.mov", http.StatusUnprocessableEntity); strings.Contains(body, "Assertion") {
		t.Errorf("the public is told: %s", body)
	}
	wantEncodes(t, ffmpeg, 1)

	ffmpeg.Set(origintest.Half)
	upload(t, o, "film.mov", pcm(t))
	o.AwaitJob("film.mov", compatibility, derive.Failed)
	wantEncodes(t, ffmpeg, 2)
	wantNoTrack(t, o)

	ffmpeg.Set(origintest.Hang)
	o.SetStall(2 * time.Second)
	ask(t, o, "film.mov")
	wantText(t, o.AwaitJob("film.mov", compatibility, derive.Failed).Error, "no progress")
	wantNoTrack(t, o)

	ffmpeg.Set(origintest.Work)
	o.SetStall(time.Minute)
	ask(t, o, "film.mov")
	awaitSound(t, o, "film.mov")
}

func TestViewersAreToldOfProgressAndAShutdownLosesNoJob(t *testing.T) {
	t.Parallel()
	ffmpeg := origintest.NewFFmpeg(t, origintest.Hang)
	o := start(t, ffmpeg)
	upload(t, o, "refused.mov", pcm(t))
	upload(t, o, "partly.mkv", eac3(t))
	o.AwaitJob("refused.mov", compatibility, derive.Running)
	o.AwaitJob("partly.mkv", compatibility, derive.Running)
	o.Await("refused.mov", "pending")
	wantText(t, string(o.Ask(http.MethodGet, "/api/v1/titles?state=pending").Body), `"key":"refused.mov"`)
	wantNoneFailed(t, o, `{"pending":1,"ready":1,"failed":0}`)
	res := origintest.Get(t, o.MasterURL("refused.mov")).Want(t, http.StatusServiceUnavailable)
	if wantText(t, string(res.Body), "is 50% done"); res.Header.Get("Retry-After") == "" {
		t.Error("there is no Retry-After")
	}
	wantText(t, master(t, o, "partly.mkv", http.StatusOK), "ec-3")
	if running := o.Metric(`origin_derive_jobs{state="running"`); running != 2 {
		t.Errorf("%v jobs are counted as running", running)
	}

	o.Stop()
	if wantNoTrack(t, o); ffmpeg.Running(0) || ffmpeg.Running(1) {
		t.Error("ffmpeg has outlived the origin")
	}
	ffmpeg.Set(origintest.Work)
	o = o.Restart()
	o.AwaitJob("refused.mov", compatibility, derive.Done)
	o.AwaitJob("partly.mkv", compatibility, derive.Done)
	o.Await("refused.mov", "ready")
	wantNoneFailed(t, o, `{"pending":0,"ready":2,"failed":0}`)
}

func wantNoneFailed(t *testing.T, o *origintest.Origin, counts string) {
	t.Helper()
	page := string(o.Ask(http.MethodGet, "/api/v1/titles?state=failed").Body)
	wantText(t, page, `"titles":[]`)
	wantText(t, page, counts)
	if failed := o.Metric(`origin_titles{state="failed"`); failed != 0 {
		t.Errorf("the metric counts %v titles as failed", failed)
	}
}

func TestAJobStopsWhenItsSourceIsReplacedOrDeleted(t *testing.T) {
	t.Parallel()
	ffmpeg := origintest.NewFFmpeg(t, origintest.Hang)
	o := start(t, ffmpeg)
	for _, key := range []string{"replaced.mov", "deleted.mov"} {
		upload(t, o, key, pcm(t))
		o.AwaitJob(key, compatibility, derive.Running)
	}
	o.Put("replaced.mov", plain(t))
	must(t, os.Remove(filepath.Join(o.Archive, "deleted.mov")))
	eventually(t, "both jobs have stopped", func() bool { return o.Metric(`origin_derive_attempts_total{outcome="outdated"`) == 2 })
	eventually(t, "the store is empty", func() bool { return len(filesIn(o.Config.DeriveStore())) == 0 })
	if wantNoTrack(t, o); ffmpeg.Running(0) || ffmpeg.Running(1) {
		t.Error("ffmpeg is still running")
	}
	wantText(t, master(t, o, "replaced.mov", http.StatusOK), "640x360")
}

func TestAFullStoreOrDiskIsNoFailureAndCostsOneEncode(t *testing.T) {
	t.Parallel()
	ffmpeg := origintest.NewFFmpeg(t, origintest.Work)
	o := start(t, ffmpeg, func(c *config.Config) { c.Derive.Size = 8 * config.KiB })
	upload(t, o, "film.mov", pcm(t))
	wantText(t, o.AwaitJob("film.mov", compatibility, derive.Full).Error, "raise derive.size")
	eventually(t, "a request has tried again", func() bool {
		wantText(t, master(t, o, "film.mov", http.StatusServiceUnavailable), "convert")
		return o.Metric(`origin_derive_attempts_total{outcome="full"`) >= 2
	})
	wantEncodes(t, ffmpeg, 1)
	wantNoTrack(t, o)

	ffmpeg.Set(origintest.NoSpace)
	o.Config.Derive.Size = 0
	o = o.Restart()
	ask(t, o, "film.mov")
	wantText(t, o.AwaitJob("film.mov", compatibility, derive.Full).Error, "disk of the state folder")
	ffmpeg.Set(origintest.Work)
	awaitSound(t, o, "film.mov")
}

func TestAnOutageOfTheArchiveOrALostStateFolderOnlyPutsAJobOff(t *testing.T) {
	t.Parallel()
	bucket := archivetest.StartBucket(t)
	bucket.Put("film.mov", pcm(t))
	ffmpeg := origintest.NewFFmpeg(t, origintest.Hang)
	o := start(t, ffmpeg, func(c *config.Config) {
		c.Archive.URL, c.Archive.Endpoint, c.Archive.Region = bucket.URL(), bucket.Endpoint, "us-east-1"
	})
	o.Await("film.mov", "failed")
	bucket.SetFault(archivetest.OnReads(archivetest.Refuse(http.StatusForbidden, "AccessDenied")))
	ask(t, o, "film.mov")
	eventually(t, "the job is put off", func() bool {
		job := o.Job("film.mov", compatibility)
		return job.State == derive.Queued && strings.Contains(job.Error, "AccessDenied")
	})

	bucket.SetFault(nil)
	o.AwaitJob("film.mov", compatibility, derive.Running)
	must(t, os.Rename(o.Config.State, filepath.Join(t.TempDir(), "deleted")))
	ffmpeg.Set(origintest.Work)
	awaitSound(t, o, "film.mov")
}

func TestAPopularTitleEarnsALadderWithNoCacheDisk(t *testing.T) {
	t.Parallel()
	ffmpeg := origintest.NewFFmpeg(t, origintest.Work)
	o := start(t, ffmpeg, func(c *config.Config) { c.Derive.Ladder, c.Cache.Disks = config.LadderPopular, nil })
	upload(t, o, "hit.mp4", plain(t))
	upload(t, o, "flop.mp4", plain(t))
	for _, key := range slices.Concat(slices.Repeat([]string{"flop.mp4"}, 3), slices.Repeat([]string{"hit.mp4"}, 6)) {
		o.Play(key).All()
	}
	master(t, o, "flop.mp4", http.StatusOK)
	master(t, o, "hit.mp4", http.StatusOK)
	o.AwaitJob("hit.mp4", ladder, derive.Done)
	if variants := strings.Count(master(t, o, "hit.mp4", http.StatusOK), "#EXT-X-STREAM-INF"); variants != 3 {
		t.Errorf("the title has %d variants", variants)
	}
	if job := o.Job("flop.mp4", ladder); job.State != "" {
		t.Errorf("a title with three viewings has the job %+v", job)
	}
}

func TestLaddersHoldUpNoTitleThatCannotPlay(t *testing.T) {
	t.Parallel()
	ffmpeg := origintest.NewFFmpeg(t, origintest.Hang)
	o := start(t, ffmpeg, func(c *config.Config) { c.Derive.Ladder = config.LadderAlways })
	upload(t, o, "uploaded.mp4", plain(t))
	o.AwaitJob("uploaded.mp4", ladder, derive.Running)
	o.Put("listed.mp4", plain(t))
	master(t, o, "listed.mp4", http.StatusOK)
	eventually(t, "the second ladder is queued", func() bool { return o.Job("listed.mp4", ladder).UnderWay() })

	ffmpeg.Set(origintest.OthersWork)
	o.Put("film.mov", pcm(t))
	awaitSound(t, o, "film.mov")
	wantText(t, string(o.Ask(http.MethodGet, "/api/v1/jobs").Body), `"key":"uploaded.mp4","task":"ladder","state":"running"`)
}

func TestAClusterDoesEachJobOnceInASharedBucket(t *testing.T) {
	t.Parallel()
	bucket, etcd := archivetest.StartGateway(t), etcdtest.Start(t)
	bucket.Put(t, "titles/film.mov", pcm(t))
	ffmpeg := origintest.NewFFmpeg(t, origintest.Hang)
	member := func(c *config.Config) {
		c.Archive.URL, c.Archive.Endpoint, c.Archive.Region = bucket.URL()+"/titles", bucket.Endpoint, bucket.Region
		c.Cluster.Etcd, c.Cluster.Secret, c.Cluster.Drain = []string{etcd.URL}, "the secret", 0
		c.Derive.Store, c.Catalog.Rescan = bucket.URL()+"/derived", time.Second
	}
	a, b := start(t, ffmpeg, member), start(t, ffmpeg, member)
	origintest.Meet(a, b)
	ask(t, a, "film.mov")
	own := a.AwaitJob("film.mov", compatibility, derive.Running)
	if seen := b.AwaitJob("film.mov", compatibility, derive.Running); seen != own {
		t.Errorf("one node reports %+v, and the other %+v", own, seen)
	}
	ask(t, b, "film.mov")
	ffmpeg.Set(origintest.Work)
	awaitSound(t, b, "film.mov")
	awaitSound(t, a, "film.mov")
	eventually(t, "no job is left", func() bool { return a.Metric("origin_derive_jobs")+b.Metric("origin_derive_jobs") == 0 })
	wantEncodes(t, ffmpeg, 1)

	for f := range node.Check(t.Context(), a.Config) {
		if !f.OK {
			t.Errorf("the check finds %+v", f)
		}
	}
	b.Ask(http.MethodDelete, "/api/v1/titles/film.mov").Want(t, http.StatusNoContent)
	eventually(t, "the store is empty", func() bool { return len(filesIn(filepath.Join(bucket.Dir, "derived"))) == 0 })

	b.Config.Derive.Store = ""
	wantText(t, string(b.Restart().Ask(http.MethodPost, "/api/v1/jobs/film.mov").Want(t, http.StatusConflict).Body), "share a store")
}
