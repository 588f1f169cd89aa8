package packager_test

import (
	"errors"
	"strings"
	"testing"

	"origin/internal/media"
	"origin/internal/media/codec"
	"origin/internal/packager"
)

// follow runs the last command that a source's reason or first warning quotes,
// and returns what that makes.
func follow(t *testing.T, source []byte, complaint string) []byte {
	t.Helper()
	var advice string
	x, err := packager.Build(media.Bytes(source))
	if u, ok := errors.AsType[*media.UnplayableError](err); ok {
		advice = u.Reason
	} else if err == nil && len(x.Warnings) > 0 {
		advice = x.Warnings[0]
	}
	const opening = "ffmpeg -i INPUT "
	at := strings.LastIndex(advice, opening)
	if at < 0 || !strings.Contains(advice, complaint) {
		t.Fatalf("got %q and error %v, want %q and a command", advice, err, complaint)
	}
	output := advice[strings.LastIndex(advice, "OUTPUT"):]
	return encode(t, "-i "+saved(t, "input", source), strings.ReplaceAll(advice[at+len(opening):], "'", ""))[output]
}

func TestQuotedCommandsMendTheirSources(t *testing.T) {
	t.Parallel()
	const inputs = "-f lavfi -i testsrc=size=33x33:rate=25:duration=0.4 -f lavfi -i sine=sample_rate=44100:duration=0.4 " +
		"-f lavfi -i color=size=16x16:duration=0.04 -f lavfi -i testsrc=size=32x32:rate=1:duration=25 "
	const slides = "-map 3 -c:v libx264 -preset ultrafast -pix_fmt yuv420p "
	cases := []struct {
		name, args, complaint string
		video                 bool
		sounds                int
	}{
		{"odd-size.webm", "-map 0 -map 1 -map 1 -c:v libvpx -c:a libopus", "video is VP8", true, 2},
		{"spark.flv", "-map 0 -map 1 -c:v flv1 -c:a libmp3lame", "container is FLV", true, 1},
		{"dvd.vob", "-map 0 -map 1 -s 32x32 -c:v mpeg2video -c:a ac3", "program stream", true, 1},
		{"cover.flac", "-map 1 -map 2 -c:v mjpeg -disposition:v attached_pic", "container is FLAC", false, 1},
		{"slides.mp4", slides, "key frames are up to 25s apart", true, 0},
	}
	var outputs []string
	for _, c := range cases {
		outputs = append(outputs, c.args+" "+c.name)
	}
	files := encode(t, inputs, outputs...)

	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			x := serve(t, follow(t, files[c.name], c.complaint))
			x.wantWarnings(t)
			sounds := 0
			for i := range x.Streams {
				if x.Streams[i].Track(codec.Audio) != nil {
					sounds++
				}
			}
			if video := x.Streams[0].Track(codec.Video) != nil; video != c.video || sounds != c.sounds {
				t.Errorf("video %v and %d audio tracks, want %v and %d", video, sounds, c.video, c.sounds)
			}
		})
	}
}
