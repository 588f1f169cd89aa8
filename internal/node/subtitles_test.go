package node_test

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"origin/internal/media/mediatest"
)

// srt returns a file with one cue, which spans the edge of two segments.
func srt(text string) []byte {
	return []byte("1\r\n00:00:05,000 --> 00:00:07,500\r\n" + text + "\r\n")
}

func TestSidecarsBecomeRenditionsAndBadOnesWarnings(t *testing.T) {
	t.Parallel()
	o, _ := onBucket(t, map[string][]byte{
		"film.ts": film(1), "film.en.srt": srt("a --> b <script>"), "film.ru.forced.srt": srt("\xc4\xe0"), "film.de.srt": noise(1, 99),
		"film.2.ts": film(2), "film.2.fr.srt": srt("another film's"), "film.thumbnails.vtt": srt("1.jpg"),
	})
	eventually(t, "the listing has found the sidecars", func() bool { return len(o.Titles()["film.ts"].Sidecars) == 3 })
	wantText(t, strings.Join(o.Titles()["film.ts"].Warnings, "\n"), `"film.de.srt": it is left out`, "Windows 1251")

	master := fetchPlaylist(t, o.MasterURL("film.ts"))
	subtitles := master.subtitles()
	if len(subtitles) != 2 || subtitles[0].timing() != master.variants()[0].timing() {
		t.Fatalf("the playlist is:\n%s", master.text)
	}
	const head = "WEBVTT\nX-TIMESTAMP-MAP=MPEGTS:900000,LOCAL:00:00:00.000\n\n"
	const cue = "00:00:05.000 --> 00:00:07.500\na --&gt; b &lt;script&gt;\n\n"
	sameBytes(t, subtitles[0].content(), []byte(head+cue+head+cue+head+head+head))
	wantText(t, string(subtitles[1].content()), "Да")
	wantText(t, master.text, `LANGUAGE="ru",AUTOSELECT=YES,FORCED=YES`)
}

func TestAChangedSidecarLeavesTheVideoAlone(t *testing.T) {
	t.Parallel()
	o, bucket, _ := withFilm(t)
	fetchPlaylist(t, o.MasterURL("film.ts"))
	var before []playlist
	for _, text := range []string{"first", "second"} {
		bucket.Put("film.en.srt", srt(text))
		announce(t, o, "film.en.srt")
		now := fetchPlaylist(t, o.MasterURL("film.ts")).subtitles()
		wantText(t, string(now[0].content()), text)
		for _, old := range before {
			wantText(t, string(old.content()), "first")
		}
		before = now
	}
	wantReads(t, bucket, 2)

	bucket.Delete("film.en.srt")
	announce(t, o, "film.en.srt")
	if master := fetchPlaylist(t, o.MasterURL("film.ts")); strings.Contains(master.text, "SUBTITLES") {
		t.Errorf("the playlist is:\n%s", master.text)
	}
	get(t, before[0].url.String()).Want(t, http.StatusNotFound)
}

func TestTextTracksBecomeRenditions(t *testing.T) {
	t.Parallel()
	cues := filepath.Join(t.TempDir(), "cues.srt")
	must(t, os.WriteFile(cues, srt("within"), 0o600))
	source, err := os.ReadFile(mediatest.Encode(t, "film.mp4", "-f", "lavfi", "-i", "color=size=32x32:duration=8", "-i", cues,
		"-c:v", "libx264", "-g", "50", "-c:s", "mov_text", "-metadata:s:s", "language=ger"))
	must(t, err)
	o, _ := onBucket(t, map[string][]byte{"film.mp4": source})
	master := fetchPlaylist(t, o.MasterURL("film.mp4"))
	wantText(t, master.text, `LANGUAGE="de"`)
	wantText(t, string(master.subtitles()[0].content()), "00:00:05.000 --> 00:00:07.500\nwithin\n")
}
