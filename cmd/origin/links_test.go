package main

import (
	"bytes"
	"encoding/json"
	"io"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"origin/internal/config"
	"origin/internal/media/mediatest"
	"origin/internal/media/report"
	"origin/internal/token"
)

func wantAll(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is not in:\n%s", part, text)
		}
	}
}

func TestUploadPrintsTheLinksOfTitles(t *testing.T) {
	t.Chdir(t.TempDir())
	video := func(bitrate int) []byte {
		return mediatest.MP4{}.Film(mediatest.Options{Duration: 4 * time.Second, Bitrate: bitrate})
	}
	audio := mediatest.MP4{}.Film(mediatest.Options{Duration: 4 * time.Second, NoVideo: true})
	for name, content := range map[string][]byte{
		"dune.mp4": video(0), "dune.es.m4a": audio, "dune.fr.mp4": audio, "song.m4a": audio, "audio_de.m4a": audio,
		"dune.it.m4a": audio, "title.yml": []byte("exclude: dune.it.m4a\n"),
		"720p.mp4": video(900_000), "360p.mp4": video(300_000), "title.yaml": []byte("version: 1\nladder: false\n"),
	} {
		if err := os.WriteFile(name, content, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	c := config.Default()
	c.PublicURL = "https://v.example"

	// Each batch finds those before it in the archive.
	for _, batch := range []struct{ to, files, keys, note string }{
		{"", "dune.es.m4a dune.mp4", "dune.mp4", "CMAF, since it has separate audio files"},
		{"", "dune.fr.mp4", "dune.mp4", "DASH: https://v.example/dash/dune.mp4/manifest.mpd"},
		{"", "title.yml dune.it.m4a", "dune.mp4", "separate audio files"}, // it is not read at the top
		{"", "song.m4a", "song.m4a", "Firefox: yes"},
		{"film", "720p.mp4", "film/720p.mp4", "MPEG-TS"},
		{"film", "360p.mp4", "film/360p.mp4 film", "/dash/film/manifest.mpd"},
		{"film", "audio_de.m4a", "film", "separate audio files"},
		{"races", "720p.mp4 360p.mp4 title.yaml", "races/720p.mp4 races/360p.mp4", "/dash/races/360p.mp4/"},
	} {
		var out, notes bytes.Buffer
		if err := (&uploadCmd{Files: strings.Fields(batch.files), To: batch.to}).run(t.Context(), c, &out, &notes); err != nil {
			t.Fatal(err)
		}
		want := ""
		for key := range strings.FieldsSeq(batch.keys) {
			want += "https://v.example/hls/" + key + "/master.m3u8\n"
		}
		if out.String() != want || !strings.Contains(notes.String(), batch.note) || strings.Contains(notes.String(), "cannot tell") {
			t.Errorf("%s: got\n%s%swant\n%sand a mention of %q", batch.files, &out, &notes, want, batch.note)
		}
	}

	// A video that would have to be read whole is taken at its name.
	if err := os.MkdirAll("archive/big", 0o700); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile("archive/big/dune.ts", mediatest.Film(mediatest.Options{}), 0o600); err != nil {
		t.Fatal(err)
	}
	if err := os.Truncate("archive/big/dune.ts", 1<<30); err != nil {
		t.Fatal(err)
	}
	var out, notes bytes.Buffer
	if err := (&uploadCmd{Files: []string{"dune.es.m4a"}, To: "big"}).run(t.Context(), c, &out, &notes); err != nil {
		t.Fatal(err)
	}
	wantAll(t, out.String()+notes.String(), "/hls/big/dune.ts/master.m3u8\n", "too large")
}

func TestSignGivesEachLinkATokenForTheTitle(t *testing.T) {
	c := config.Default()
	c.Signing.Keys = []string{strings.Repeat("k", 32)}
	for path, command := range map[string]signCmd{
		"/hls/a b/master.m3u8": {Format: "hls"}, "/hls/a b/ts.m3u8": {Format: "ts"}, "/hls/a b/cmaf.m3u8": {Format: "cmaf"},
		"/dash/a b/manifest.mpd": {Format: "dash"}, "/hls/a b/chapters.vtt": {Format: "chapters"}, "/raw/a b": {Format: "hls", Raw: true},
	} {
		var out strings.Builder
		command.Key, command.TTL = "a b", time.Hour
		if err := command.write(c, &out); err != nil {
			t.Fatal(err)
		}
		u, err := url.Parse(strings.TrimSpace(out.String()))
		if err != nil {
			t.Fatal(err)
		}
		scope := map[bool]token.Scope{false: token.Play, true: token.Download}[command.Raw]
		if _, err := token.NewVerifier(c.Signing.Keys, nil).Verify(u.Query().Get(token.Param), "a b", time.Now(), scope); err != nil || u.Path != path {
			t.Errorf("got %s, want %s with a token to %s", &out, path, scope)
		}
	}
	if err := (&signCmd{Key: "a", TTL: time.Hour, Format: "dash", Raw: true}).write(c, io.Discard); err == nil {
		t.Error("--raw goes with --format dash")
	}
}

func inspect(t *testing.T, command inspectCmd) (text string, r report.Report) {
	t.Helper()
	var out, data bytes.Buffer
	err := command.write(t.Context(), &out)
	if command.JSON = true; err == nil {
		err = command.write(t.Context(), &data)
	}
	if err == nil {
		err = json.Unmarshal(data.Bytes(), &r)
	}
	if err != nil {
		t.Fatal(err)
	}
	return out.String(), r
}

func TestInspectSaysWhatPlayersGet(t *testing.T) {
	metadata := filepath.Join(t.TempDir(), "chapters.txt")
	if err := os.WriteFile(metadata, []byte(";FFMETADATA1\n[CHAPTER]\nTIMEBASE=1/1\nSTART=1\nEND=3\ntitle=Q & A\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	file := mediatest.Encode(t, "film.mkv", "-f", "lavfi", "-i", "testsrc2=size=128x96:duration=6", "-f", "lavfi", "-i", "sine=duration=2",
		"-i", metadata, "-map_chapters", "2", "-c:v", "libvpx-vp9", "-deadline", "realtime", "-aspect", "2", "-c:a", "aac",
		"-metadata:s:a", "title=The director", "-disposition:a", "comment")

	text, r := inspect(t, inspectCmd{Files: []string{file}})
	wantAll(t, text, "CMAF, since it has VP9", "served only as CMAF", "aspect 2:1", `"The director", commentary`, `"Q & A"`,
		"Firefox: yes", "Apple devices: some (VP9")
	if r.Playback.Container != "cmaf" || len(r.Playback.Players) != 4 || !r.Streams[0].CMAFOnly || r.Silence < 3.8 || r.Silence > 4.2 {
		t.Errorf("the report is %+v", r)
	}
	text, _ = inspect(t, inspectCmd{Files: []string{file}, Container: "ts"})
	wantAll(t, text, "nothing, since hls.container is ts", "Firefox: no")

	// Then upload gives the playlist that works.
	c := config.Default()
	c.Archive.URL, c.HLS.Container = t.TempDir(), "ts"
	var out strings.Builder
	if err := (&uploadCmd{Files: []string{file}}).run(t.Context(), c, &out, io.Discard); err != nil {
		t.Fatal(err)
	}
	wantAll(t, out.String(), "/hls/film.mkv/cmaf.m3u8\n")
}

func TestInspectSaysHowAPictureIsTurned(t *testing.T) {
	const one = "\x00\x01\x00\x00"
	const zero, minus = "\x00\x00\x00\x00", "\xff\xff\x00\x00"
	film := mediatest.MP4{}.Film(mediatest.Options{NoAudio: true})
	upright := bytes.Index(film, []byte("tkhd"))
	upright += bytes.Index(film[upright:], []byte(one+zero+zero+zero+one))
	for matrix, want := range map[string]string{
		zero + one + zero + minus + zero:   "aspect 0.55:1, rotated 90° clockwise",
		zero + minus + zero + one + zero:   "aspect 0.55:1, rotated 270° clockwise",
		minus + zero + zero + zero + minus: "aspect 1.82:1, rotated 180° clockwise",
		minus + zero + zero + zero + one:   "aspect 1.82:1, mirrored",
	} {
		turned := bytes.Clone(film)
		copy(turned[upright:], matrix)
		text, _ := inspect(t, inspectCmd{Files: []string{inspectFile(t, turned)}})
		wantAll(t, text, want, "CMAF, since its picture is rotated or mirrored")
	}
}
