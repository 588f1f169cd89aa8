package derive_test

import (
	"encoding/json"
	"net/http"
	"os"
	"testing"

	"origin/internal/derive"
	"origin/internal/origintest"
	"origin/internal/prefetch"
)

func awaitHeld(t *testing.T, o *origintest.Origin, key string) {
	t.Helper()
	o.AwaitJob(key, compatibility, derive.Done)
	eventually(t, key+" is on disk", func() bool {
		var s prefetch.Status
		must(t, json.Unmarshal(o.Ask(http.MethodGet, "/api/v1/cache/"+key).Body, &s))
		return s.CachedBytes > 0 && s.MissingBytes == 0 && s.Error == ""
	})
}

func TestAPinHasItsTitleConvertedAndMadeAgain(t *testing.T) {
	t.Parallel()
	ffmpeg := origintest.NewFFmpeg(t, origintest.Hang)
	o := start(t, ffmpeg)
	o.Put("film.mov", pcm(t))
	o.Put("junk.avi", []byte("no film"))
	o.Ask(http.MethodPut, "/api/v1/pins/junk.avi").Want(t, http.StatusUnprocessableEntity)
	wantText(t, string(o.Ask(http.MethodPut, "/api/v1/pins/film.mov").Want(t, http.StatusAccepted).Body), "being converted")

	o.Stop()
	ffmpeg.Set(origintest.Work)
	o = o.Restart()
	awaitHeld(t, o, "film.mov")

	o.Stop()
	must(t, os.RemoveAll(o.Config.DeriveStore()))
	awaitHeld(t, o.Restart(), "film.mov")
}

func TestWarmingAddsAACToATitleThatPlaysAsItIs(t *testing.T) {
	t.Parallel()
	o := start(t, origintest.NewFFmpeg(t, origintest.Work))
	o.Put("film.mkv", eac3(t))
	o.Ask(http.MethodPost, "/api/v1/warm/film.mkv").Want(t, http.StatusAccepted)
	awaitHeld(t, o, "film.mkv")
}
