package profile

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"origin/internal/derive/ffmpeg"
	"origin/internal/media"
	"origin/internal/media/codec"
)

func TestLadder(t *testing.T) {
	for _, c := range []struct {
		codec         codec.ID // or none, if it is not served
		width, height int
		aspect        ffmpeg.Number
		transfer      string
		want          string
	}{
		{codec.H264, 1280, 720, 1, "", "480p 854x480, 360p 640x360, 240p 426x240"},
		{codec.H264, 720, 1280, 0, "", "480p 480x854, 360p 360x640, 240p 240x426"},
		{codec.H264, 1920, 800, 1, "", "720p 1280x534, 480p 854x356, 360p 640x266, 240p 426x178"},
		{codec.H264, 720, 576, 64.0 / 45, "", "360p 640x360, 240p 426x240"},
		{codec.H264, 640, 360, 1, "", "240p 426x240, 144p 256x144"},
		{codec.H264, 160, 96, 1, "", ""},
		{codec.H264, 640, 360, 1, ffmpeg.HLG, "360p 640x360, 240p 426x240"},
		{codec.AV1, 641, 361, 1, "", "361p 640x360, 240p 426x240"},
		{codec.HEVC, 3840, 2160, 1, ffmpeg.PQ, "1080p 1920x1080, 720p 1280x720, 480p 854x480, 360p 640x360, 240p 426x240"},
		{"", 1280, 720, 1, "", "480p 854x480, 360p 640x360, 240p 426x240"},
	} {
		const bitrate = 800_000
		s := Source{src: make(media.Bytes, bitrate/8), probe: new(ffmpeg.Probe)}
		s.probe.Format.Duration.Duration = time.Second
		s.video = &ffmpeg.Stream{Width: c.width, Height: c.height, PixelAspect: c.aspect, Transfer: c.transfer}
		if c.codec != "" {
			s.index = &media.Index{Streams: []media.Stream{{Tracks: []media.Track{{Codec: c.codec, Bytes: bitrate / 8}}, Duration: time.Second}}}
		}
		var got []string
		above := int64(bitrate)
		for _, p := range s.Ladder() {
			got = append(got, fmt.Sprintf("%s %dx%d", strings.TrimSuffix(p.Name, name("")), p.Width, p.Height))
			if aspect := s.picture().aspectAt(p.Width, p.Height); p.MaxBitrate >= above || aspect != 1 {
				t.Errorf("%+v has pixels of %v, and is below a bitrate of %d", p, aspect, above)
			}
			above = p.MaxBitrate
		}
		if got := strings.Join(got, ", "); got != c.want {
			t.Errorf("%s of %dx%d: got %s, want %s", c.codec, c.width, c.height, got, c.want)
		}
	}
}

func TestARungIsTurnedAsItsSourceIsAndTakesLess(t *testing.T) {
	t.Parallel()
	s := open(t, installed(t), read(t, encode(t, flag("64x128")+"-vf transpose=clock,noise=alls=30:allf=t -pix_fmt yuv420p"+x265+" -b:v 100k a.mp4"+turned(t, "b.mp4"))))
	path, x := produce(t, s, s.Ladder()[0])
	wantFlag(t, path)
	rung, source := x.Streams[0].Tracks[0], s.index.Streams[0].Tracks[0]
	if !rung.Display.Sideways() || rung.Display.Matrix != source.Display.Matrix || rung.Width != source.Width || rung.Bytes > source.Bytes {
		t.Errorf("the rung is %+v\nof %+v", rung, source)
	}
}
