package main

import (
	"bytes"
	"io"
	"strings"
	"testing"

	"origin/internal/config"
	"origin/internal/derive"
	"origin/internal/media/mediatest"
	"origin/internal/origintest"
	"origin/internal/upload"
)

func TestUploadTakesWhatTheOriginConverts(t *testing.T) {
	encode := func(name, codecs string) string {
		return mediatest.Encode(t, name, strings.Fields("-f lavfi -i testsrc2=size=64x64 -f lavfi -i sine -t 1 "+codecs)...)
	}
	avi, dub := encode("old.avi", "-c:v mpeg4 -c:a mp2"), encode("old.fr.wav", "-vn")
	eac3 := encode("new.mkv", "-c:v libx264 -pix_fmt yuv420p -c:a eac3")
	with := origintest.Start(t, func(c *config.Config) { c.Derive.FFmpeg = origintest.NewFFmpeg(t, origintest.Work).Path })
	without := origintest.Start(t, nil)
	unknown := without.Config
	unknown.Derive.FFmpeg = config.Default().Derive.FFmpeg

	var out, notes bytes.Buffer
	cmd := uploadCmd{Files: []string{avi, dub, eac3}, server: upload.NewServer(with.Admin, "")}
	if err := cmd.run(t.Context(), with.Config, &out, &notes); err != nil {
		t.Fatal(err)
	}
	if text := notes.String(); strings.Count(text, "the server has started on it") != 2 || !strings.Contains(text, "adds AAC, and then") ||
		strings.Contains(text, "Firefox") || strings.Contains(text, "ffmpeg -i") || strings.Count(out.String(), "master.m3u8") != 2 {
		t.Errorf("it printed:\n%s%s", &out, text)
	}
	with.AwaitJob("old.avi", derive.Compatibility, derive.Done)

	cmd.server = upload.NewServer(without.Admin, "")
	if err := cmd.run(t.Context(), unknown, io.Discard, io.Discard); err == nil {
		t.Error("it uploaded to a server that says it has no ffmpeg")
	}
	cmd.server = nil
	if err := cmd.run(t.Context(), without.Config, io.Discard, io.Discard); err == nil {
		t.Error("it uploaded with derive.ffmpeg off")
	}
	if err := cmd.run(t.Context(), unknown, io.Discard, &notes); err != nil || !strings.Contains(notes.String(), "at its first request") {
		t.Errorf("with no server to ask, it gave %v and printed:\n%s", err, &notes)
	}

	inspect := inspectCmd{Files: []string{avi}}
	if err := inspect.write(t.Context(), io.Discard); err == nil || !strings.Contains(err.Error(), playsConverted) {
		t.Errorf("inspect gave %v", err)
	}
}
