package node_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"origin/internal/config"
	"origin/internal/media"
	"origin/internal/media/mediatest"
	"origin/internal/packager"
)

func TestClipsAndKeyPicturesAreTheStreamsOwnBytes(t *testing.T) {
	t.Parallel()
	source := mediatest.Film(mediatest.Options{Duration: 20 * time.Second, Bitrate: 200_000, Languages: []string{"eng", "fra"}})
	index, err := packager.Build(media.Bytes(source))
	must(t, err)
	blocks, whole := index.Streams[0].Blocks, packaged(t, source)

	for _, segmentURLs := range []bool{false, true} {
		o, _ := onBucket(t, map[string][]byte{"film.ts": source}, func(c *config.Config) { c.HLS.SegmentURLs = segmentURLs })
		sameBytes(t, fetchPlaylist(t, o.MasterURL("film.ts")).variants()[0].content(), whole)

		clip := fetchPlaylist(t, o.MasterURL("film.ts")+"?start=5&end=0:13")
		main := clip.variants()[0]
		if strings.Contains(main.text, "BYTERANGE") == segmentURLs || !strings.Contains(main.text, ".ts?v=") {
			t.Errorf("with segment_urls %v, the playlist is:\n%s", segmentURLs, main.text)
		}
		sameBytes(t, main.content(), whole[blocks[2].Offset:blocks[7].Offset])
		if french := clip.follow(`LANGUAGE="fr"`)[0]; french.timing() != main.timing() || len(french.content()) == 0 {
			t.Errorf("the French audio is cut as %s, and the video as %s", french.timing(), main.timing())
		}

		pictures := clip.follow("#EXT-X-I-FRAME-STREAM-INF")[0].segments()
		if len(pictures) != 5 {
			t.Fatalf("the clip has %d key pictures, want 5", len(pictures))
		}
		for i, b := range blocks[2:7] {
			sameBytes(t, pictures[i], whole[b.Offset:][:b.KeySize])
		}
	}
}

func TestABadClipIsRefusedWithItsReason(t *testing.T) {
	t.Parallel()
	o, _, _ := withFilm(t)
	for query, want := range map[string]string{"start=31": "ends at 30.000 s", "start=9&end=3": "after start", "end=%zz": "give seconds"} {
		wantText(t, string(get(t, o.MasterURL("film.ts")+"?"+query).Want(t, http.StatusBadRequest).Body), want)
	}
}

func TestScrubbingIsNoViewingOfItsOwn(t *testing.T) {
	t.Parallel()
	for _, ids := range []bool{true, false} {
		o, _, _ := withFilm(t, func(c *config.Config) { c.Sched.ViewerIDs = ids })
		master := fetchPlaylist(t, o.MasterURL("film.ts"))
		master.variants()[0].segments()
		master.follow("#EXT-X-I-FRAME-STREAM-INF")[0].segments()
		if got := o.Metric("origin_viewings_total"); got != 1 {
			t.Errorf("viewer ids %v: there were %v viewings, want the viewer's alone", ids, got)
		}
	}
}
