package e2e

import (
	"net/http"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"origin/internal/archive/archivetest"
	"origin/internal/cluster/etcdtest"
	"origin/internal/config"
	"origin/internal/derive"
	"origin/internal/derive/store"
	"origin/internal/origintest"
)

var proRes = strings.Fields("-f lavfi -i testsrc2=size=160x96 -f lavfi -i sine -t 2 -c:v prores -c:a pcm_s16le")

func TestAJobGoesOnAfterKillAndLeavesNothingHalfDone(t *testing.T) {
	t.Parallel()
	folder, ffmpeg := t.TempDir(), origintest.NewFFmpeg(t, origintest.Hang)
	start := func() origintest.Process {
		return serve(t, folder, "env", "ORIGIN_DERIVE_FFMPEG="+ffmpeg.Path, buildOrigin(t), "serve")
	}
	o := start()
	o.Put("film.mov", encode(t, "film.mov", proRes...))
	o.Ask(http.MethodPost, "/api/v1/jobs/film.mov").Want(t, http.StatusAccepted)
	o.AwaitJob("film.mov", derive.Compatibility, derive.Running)
	_ = o.Signal(os.Kill)
	if runtime.GOOS == "linux" {
		origintest.Eventually(t, "ffmpeg has died with the origin", func() bool { return !ffmpeg.Running(0) })
	}

	ffmpeg.Set(origintest.Work)
	o = start()
	o.AwaitJob("film.mov", derive.Compatibility, derive.Done)
	origintest.Get(t, o.MasterURL("film.mov")).Want(t, http.StatusOK)
	if err := o.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	var left []string
	for _, pattern := range []string{"state/encoding/*", "state/derived/v1/*/*/*"} {
		paths, _ := filepath.Glob(filepath.Join(folder, pattern))
		for _, path := range paths {
			left = append(left, filepath.Base(path))
		}
	}
	if !slices.Equal(left, []string{"compatibility.result.json", "h264.r1.mp4", "source.json", "watched.json"}) {
		t.Errorf("the job has left %q", left)
	}
}

func TestConsoleFollowsAConversion(t *testing.T) {
	ffmpeg := origintest.NewFFmpeg(t, origintest.Crash)
	o := origintest.Start(t, func(c *config.Config) { quickRescan(c); c.Derive.FFmpeg = ffmpeg.Path })
	o.Put("film.mov", encode(t, "film.mov", proRes...))
	c := openConsole(t, o, "")
	c.awaitIn("#titles", "Needs converting")
	c.press("film.mov")
	c.press("Convert now")
	c.awaitIn("#slate", "Assertion failed in the decoder")
	ffmpeg.Set(origintest.Hang)
	c.press("Try again")
	c.awaitIn("#slate", "Converting, 50%")
	ffmpeg.Set(origintest.Work)
	c.awaitIn("#players", "Firefox")
}

func TestAnotherNodeTakesOverTheJobOfOneThatWasKilled(t *testing.T) {
	t.Parallel()
	bucket, etcd, ffmpeg := archivetest.StartGateway(t), etcdtest.Start(t), origintest.NewFFmpeg(t, origintest.Hang)
	bucket.Put(t, "titles/film.mov", encode(t, "film.mov", proRes...))
	var nodes [3]origintest.Process
	for i := range nodes {
		nodes[i] = serve(t, t.TempDir(), "env",
			"ORIGIN_ARCHIVE_URL="+bucket.URL()+"/titles", "ORIGIN_ARCHIVE_ENDPOINT="+bucket.Endpoint, "ORIGIN_ARCHIVE_REGION="+bucket.Region,
			"ORIGIN_CLUSTER_ETCD=["+etcd.URL+"]", "ORIGIN_CLUSTER_SECRET=the secret",
			"ORIGIN_DERIVE_FFMPEG="+ffmpeg.Path, "ORIGIN_DERIVE_STORE="+bucket.URL()+"/derived", buildOrigin(t), "serve")
	}
	origintest.Meet(nodes[0].Origin, nodes[1].Origin, nodes[2].Origin)
	for _, n := range nodes {
		n.Ask(http.MethodPost, "/api/v1/jobs/film.mov").Want(t, http.StatusAccepted)
		n.AwaitJob("film.mov", derive.Compatibility, derive.Running)
	}
	_ = nodes[0].Signal(os.Kill)
	ffmpeg.Set(origintest.OthersWork)
	defer ffmpeg.Set(origintest.Work) // which ends the first encode where a child outlives its parent

	claims := func() []string {
		paths, _ := filepath.Glob(filepath.Join(bucket.Dir, "derived/v1/*/*/*.claim.json"))
		return paths
	}
	if len(claims()) != 1 || len(ffmpeg.Encodes()) != 1 {
		t.Fatalf("there are the claims %q, and %d encodes", claims(), len(ffmpeg.Encodes()))
	}
	abandoned := claims()[0]
	origintest.Eventually(t, "a survivor has taken over", func() bool {
		// This spares the wait. It is repeated, as a renewal may have been on its way to the bucket.
		_ = os.Chtimes(abandoned, time.Time{}, time.Now().Add(-store.StaleAfter))
		return len(ffmpeg.Encodes()) > 1
	})
	for _, n := range nodes[1:] {
		origintest.Eventually(t, "a survivor has no job left", func() bool { return n.Metric("origin_derive_jobs") == 0 })
		origintest.Eventually(t, "it offers the title", func() bool { return origintest.Get(t, n.MasterURL("film.mov")).Status == http.StatusOK })
	}
	if len(claims()) != 0 || len(ffmpeg.Encodes()) != 2 {
		t.Errorf("there are the claims %q, and %d encodes", claims(), len(ffmpeg.Encodes()))
	}
}
