package packager_test

import (
	"bytes"
	"cmp"
	"errors"
	"regexp"
	"slices"
	"strings"
	"testing"

	"origin/internal/media"
	"origin/internal/packager"
)

// follow runs the first or last command that a source's reason or first warning quotes,
// and returns what that makes.
func follow(t *testing.T, source []byte, complaint string, first bool) []byte {
	t.Helper()
	var advice string
	x, err := packager.Build(media.Bytes(source))
	if u, ok := errors.AsType[*media.UnplayableError](err); ok {
		advice = u.Reason
	} else if err == nil && len(x.Warnings) > 0 {
		advice = x.Warnings[0]
	}
	commands := regexp.MustCompile(`ffmpeg -i INPUT (.*?OUTPUT\.mp4)`).FindAllStringSubmatch(advice, -1)
	if commands == nil || !strings.Contains(advice, complaint) {
		t.Fatalf("got %q and error %v, want %q and a command that writes MP4", advice, err, complaint)
	}
	if !first {
		commands = commands[len(commands)-1:]
	}
	args := strings.NewReplacer("'", "", "NUMBER", "2").Replace(commands[0][1])
	return encode(t, "-i "+saved(t, "input", source), args)["OUTPUT.mp4"]
}

// summary lists an index's codecs and subtitles, and says if its video is HDR.
func summary(x *media.Index) string {
	var parts []string
	for _, s := range x.Streams {
		for _, t := range s.Tracks {
			parts = append(parts, t.Name, cmp.Or(t.Range, t.Display.Range))
		}
	}
	for _, text := range x.Texts {
		parts = append(parts, text.Cues[0].Text)
	}
	return strings.Join(slices.DeleteFunc(parts, func(s string) bool { return s == "" }), ", ")
}

func TestQuotedCommandsMendTheirSources(t *testing.T) {
	t.Parallel()
	inputs := "-f lavfi -i testsrc=size=33x33:rate=25:duration=0.4 -f lavfi -i sine=sample_rate=44100:duration=0.4 " +
		"-f lavfi -i color=size=16x16:duration=0.04 -f lavfi -i testsrc=size=32x32:rate=1:duration=25 " +
		"-i " + saved(t, "a.srt", []byte("1\n00:00:00,100 --> 00:00:00,300\nHello\n"))
	const (
		h264 = "-s 32x32 -c:v libx264 -preset ultrafast -pix_fmt yuv420p "
		hdr  = "-s 64x64 -colorspace bt2020nc -color_primaries bt2020 -color_trc "
	)
	cases := []struct {
		name, args, complaint string
		first                 bool
		want                  string
	}{
		{"odd-size.webm", "-map 0 -map 1 -map 1 -map 4 -c:v libvpx -c:a:0 libopus -c:a:1 libvorbis", "video is VP8", false, "H.264, Opus, AAC, Hello"},
		{"pcm.mkv", "-map 0 -map 1 -map 4 -s 32x32 -c:v libvpx-vp9 -pix_fmt yuv420p -c:a pcm_s16le", "audio is PCM", false, "VP9, AAC, Hello"},
		{"second.mkv", "-map 0 -map 1 -map 1 " + h264 + "-c:a:0 flac -c:a:1 pcm_s16le", "is left out", false, "H.264, AAC, FLAC"},
		{"ac3.ts", "-map 0 -map 1 " + h264 + "-c:a ac3", "only some browsers play AC-3", false, "H.264, AAC"},
		{"pq.mp4", "-map 0 -map 4 " + hdr + "smpte2084 -c:v libx265 -x265-params log-level=none -pix_fmt yuv420p10le -c:s mov_text", "HEVC", false, "H.264, Hello"},
		{"hlg.mov", "-map 0 -map 1 " + hdr + "arib-std-b67 -c:v prores -movflags write_colr -c:a pcm_s24le", "video is ProRes", false, "H.264, AAC"},
		{"spark.flv", "-map 0 -map 1 -c:v flv1 -c:a libmp3lame", "container is FLV", false, "H.264, AAC"},
		{"h264.flv", "-map 0 -map 1 " + h264 + "-c:a libmp3lame", "container is FLV", true, "H.264, MP3"},
		{"dvd.vob", "-map 0 -map 1 -s 32x32 -c:v mpeg2video -c:a ac3", "program stream", false, "H.264, AAC"},
		{"cover.flac", "-map 1 -map 2 -c:v mjpeg -disposition:v attached_pic", "container is FLAC", false, "FLAC"},
		{"sound.wav", "-map 1", "ffmpeg -i INPUT -map 0:a -c:a aac", false, "AAC"},
		{"sound.aiff", "-map 1", "container is AIFF", false, "AAC"},
		{"opus.ogg", "-map 1 -c:a libopus", "container is Ogg", true, "Opus"},
		{"slides.mp4", "-map 3 " + h264, "key frames are up to 25s apart", false, "H.264"},
		{"programs.ts", "-map 0 -map 0 -map 1 " + h264 + "-c:a aac -program program_num=1:st=0 -program program_num=2:st=1:st=2", "2 programs", false, "H.264, AAC"},
	}
	var outputs []string
	for _, c := range cases {
		outputs = append(outputs, c.args+" "+c.name)
	}
	files := encode(t, inputs, outputs...)

	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			x, err := packager.Build(media.Bytes(follow(t, files[c.name], c.complaint, c.first)))
			if err != nil {
				t.Fatal(err)
			}
			if got := summary(x); got != c.want || len(x.Warnings) > 0 {
				t.Errorf("got %s with warnings %q, want %s", got, x.Warnings, c.want)
			}
		})
	}
}

// ffmpeg fails if it is asked to make text of pictures.
func TestQuotedCommandsLeaveOutBitmapSubtitles(t *testing.T) {
	t.Parallel()
	inputs := "-f lavfi -i testsrc=size=32x32:duration=0.4 -i " + saved(t, "a.srt", []byte("1\n00:00:00,100 --> 00:00:00,300\nHello\n"))
	film := encode(t, inputs, "-map 0 -map 1 -map 1 -c:v libvpx -c:s srt a.mkv")["a.mkv"]
	film = bytes.Replace(film, []byte("S_TEXT/UTF8"), []byte("S_HDMV/PGS\x00"), 1)
	x, err := packager.Build(media.Bytes(follow(t, film, "-map -0:1", false)))
	if err != nil || summary(x) != "H.264, Hello" {
		t.Errorf("got %+v and %v", x, err)
	}
}
