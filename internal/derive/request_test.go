package derive_test

import (
	"fmt"
	"net/http"
	"strings"
	"sync"
	"testing"

	"origin/internal/derive"
	"origin/internal/origintest"
	"origin/internal/server"
)

func TestOnlyBrowsersWaitForATitleThatPlaysAsItIs(t *testing.T) {
	t.Parallel()
	ffmpeg := origintest.NewFFmpeg(t, origintest.Hang)
	o := start(t, ffmpeg)
	browse := func(e *server.Entry, key string) origintest.Response {
		return origintest.Get(t, o.Public+e.Path(key), "User-Agent", "Mozilla/5.0")
	}
	o.Put("slow.mkv", eac3(t))
	if browse(server.TS, "slow.mkv").Want(t, http.StatusOK); o.Job("slow.mkv", compatibility).State != "" {
		t.Error("MPEG-TS has started a job")
	}
	wantText(t, string(browse(server.Master, "slow.mkv").Want(t, http.StatusServiceUnavailable).Body), "% done")
	master(t, o, "slow.mkv", http.StatusOK)
	o.AwaitJob("slow.mkv", compatibility, derive.Running)

	ffmpeg.Set(origintest.Crash)
	upload(t, o, "failed.mkv", eac3(t))
	upload(t, o, "failed.mov", pcm(t))
	o.AwaitJob("failed.mkv", compatibility, derive.Failed)
	o.AwaitJob("failed.mov", compatibility, derive.Failed)
	browse(server.Master, "failed.mkv").Want(t, http.StatusOK)
	body := string(browse(server.Master, "failed.mov").Want(t, http.StatusUnprocessableEntity).Body)
	if wantText(t, body, "converting it has failed"); strings.Contains(body, "ffmpeg") {
		t.Errorf("the public is told: %s", body)
	}
}

func TestAFoldersLadderGainsAACOnce(t *testing.T) {
	t.Parallel()
	ffmpeg := origintest.NewFFmpeg(t, origintest.Work)
	o := start(t, ffmpeg)
	for _, height := range []int{144, 180} {
		name := fmt.Sprintf("%dp.mkv", height)
		o.Put("film/"+name, sample(t, name, fmt.Sprintf("%dx%d", height*4/3, height), h264+" -c:a dca -strict experimental"))
	}
	awaitSound(t, o, "film")
	if playlist := master(t, o, "film", http.StatusOK); strings.Count(playlist, "#EXT-X-STREAM-INF") != 2 {
		t.Errorf("it lacks a rung:\n%s", playlist)
	}
	wantEncodes(t, ffmpeg, 1)
}

func TestAPageOfPostersHoldsUpNoViewer(t *testing.T) {
	t.Parallel()
	o := start(t, origintest.NewFFmpeg(t, origintest.Hang))
	var requests sync.WaitGroup
	defer requests.Wait()
	for _, c := range [][2]string{{"shown.mov", "/image/%s/poster.jpg"}, {"watched.mov", "/hls/%s/master.m3u8"}} {
		key, url := c[0], o.Public+fmt.Sprintf(c[1], c[0])
		o.Put(key, pcm(t))
		o.Await(key, "failed")
		requests.Go(func() { origintest.Get(t, url) })
		eventually(t, key+" has a job", func() bool { return o.Job(key, compatibility).UnderWay() })
	}
	wantText(t, string(o.Ask(http.MethodGet, "/api/v1/jobs").Body), `"jobs":[{"key":"watched.mov"`)
}

func TestAConvertedDubDoesNotBecomeTheDefault(t *testing.T) {
	t.Parallel()
	o := start(t, origintest.NewFFmpeg(t, origintest.Work))
	upload(t, o, "film.mp4", plain(t))
	upload(t, o, "film.fr.wav", wav(t))
	var playlist string
	eventually(t, "the dub is offered", func() bool {
		playlist = string(origintest.Get(t, o.MasterURL("film.mp4")).Body)
		return strings.Contains(playlist, `LANGUAGE="fr"`)
	})
	if strings.Contains(playlist, `LANGUAGE="fr",DEFAULT=YES`) || !strings.Contains(playlist, "DEFAULT=YES") {
		t.Errorf("the film's own audio is not the default:\n%s", playlist)
	}
	_, dub, _ := strings.Cut(string(origintest.Get(t, o.Public+server.DASH.Path("film.mp4")).Body), `lang="fr"`)
	wantText(t, dub, `value="alternate"`)
}

func TestNoJobIsStartedThatCouldMakeNothing(t *testing.T) {
	t.Parallel()
	o := start(t, origintest.NewFFmpeg(t, origintest.Work))
	o.Put("film.srt", []byte("1\n00:00:00,000 --> 00:00:01,000\nHello\n"))
	o.Put("talk.wav", wav(t))
	o.Put("song.mp4", sample(t, "song.mp4", "160x96", "-vn -c:a aac"))
	for key, want := range map[string]string{
		"film.srt": "not video or audio", "talk.wav?task=ladder": "gets no ladder", "song.mp4?task=ladder": "gets no ladder",
	} {
		wantText(t, string(o.Ask(http.MethodPost, "/api/v1/jobs/"+key).Want(t, http.StatusUnprocessableEntity).Body), want)
	}
	wantText(t, string(o.Ask(http.MethodGet, "/api/v1/jobs").Body), `"jobs":[]`)
}
