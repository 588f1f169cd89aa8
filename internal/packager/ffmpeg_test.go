package packager_test

import (
	"bytes"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"origin/internal/media/codec"
	"origin/internal/media/mediatest"
)

const (
	testPicture = "-f lavfi -i testsrc2=size=96x64:rate=25 "
	testSound   = "-f lavfi -i sine=sample_rate=48000 "
)

// decode returns a checksum of each frame that ffmpeg decodes from a file's
// first track, and what it complained of.
func decode(t *testing.T, ts []byte) (sums []string, complaints string) {
	t.Helper()
	command := exec.CommandContext(t.Context(), "ffmpeg", strings.Fields("-v error -f mpegts -i - -map 0:0 -vsync passthrough -f framecrc -")...)
	var stderr strings.Builder
	command.Stdin, command.Stderr = bytes.NewReader(ts), &stderr
	out, err := command.Output()
	if err != nil {
		t.Fatalf("ffmpeg: %v\n%s", err, &stderr)
	}
	return frameSums(out), stderr.String()
}

// frameSums reads what ffmpeg's framecrc format lists.
func frameSums(list []byte) (sums []string) {
	for line := range strings.Lines(string(list)) {
		if fields := strings.Split(line, ","); line[0] != '#' {
			sums = append(sums, strings.TrimSpace(fields[5]))
		}
	}
	return sums
}

func TestRealVideoDecodesAsItsSourceDoes(t *testing.T) {
	const x264, x265 = "-c:v libx264 -preset ultrafast -g 20 -bf 2 ", "-c:v libx265 -preset ultrafast -x265-params log-level=none:keyint=20:"
	for _, c := range []struct {
		name, args, codecs string
		open               bool
	}{
		{"H.264", x264, "avc1.4d400a", false},
		{"H.264 with open GOPs", x264 + "-x264-params open-gop=1", "avc1.4d400a", true},
		{"H.264 interlaced, in slices", x264 + "-flags +ildct -slices 2", "avc1.4d4015", false},
		{"HEVC", x265 + "open-gop=0", "hvc1.1.6.L30.90", false},
		{"HEVC with open GOPs and sub-layers", x265 + "temporal-layers=1", "hvc1.1.6.L30.90", true},
		{"MPEG-2", "-c:v mpeg2video -g 20", "mp4v.61", false},
		{"MPEG-2 with open GOPs", "-c:v mpeg2video -g 20 -bf 2", "mp4v.61", true},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			source := readFile(t, mediatest.Encode(t, "film.ts", strings.Fields(testPicture+"-t 3 "+c.args)...))
			x := serve(t, source)
			s := x.Streams[0]
			if v := s.Tracks[0]; v.RFC6381 != c.codecs || v.Width != 96 || v.Height != 64 || v.FrameRate != 25 || v.OpenGOP != c.open || len(s.Blocks) < 4 {
				t.Fatalf("%d blocks of %+v", len(s.Blocks), v)
			}

			want, _ := decode(t, source)
			if got, complaints := decode(t, x.bytes[0]); !slices.Equal(got, want) || complaints != "" {
				t.Errorf("%d pictures differ from the source's %d: %s", len(got), len(want), complaints)
			}
			// Only the leading pictures of an open GOP need the block before.
			got, _ := decode(t, x.bytes[0][s.Blocks[2].Offset:])
			if len(got) < 25 || !slices.Equal(got[4:], want[len(want)-len(got)+4:]) {
				t.Errorf("started at the third block, %d pictures differ from the source's", len(got))
			}
		})
	}
}

func TestRealAudioDecodesAsItsSourceDoes(t *testing.T) {
	for _, c := range []struct {
		args string
		want codec.Format
	}{
		{"-c:a aac -aac_coder fast -ar 44100", codec.Format{Name: "AAC", RFC6381: "mp4a.40.2", SampleRate: 44100, Channels: 1}},
		{"-c:a aac -aac_coder fast -ac 2 -mpegts_flags latm", codec.Format{Name: "AAC", RFC6381: "mp4a.40.2", SampleRate: 48000, Channels: 2}},
		{"-c:a mp2 -ac 2 -mpegts_m2ts_mode 1", codec.Format{Name: "MP2", RFC6381: "mp4a.40.34", SampleRate: 48000, Channels: 2}},
		{"-c:a libmp3lame -ar 22050", codec.Format{Name: "MP3", RFC6381: "mp4a.40.34", SampleRate: 22050, Channels: 1}},
		{"-c:a ac3 -ac 6 -mpegts_flags system_b", codec.Format{Name: "AC-3", RFC6381: "ac-3", SampleRate: 48000, Channels: 6}},
		{"-c:a eac3 -ac 2", codec.Format{Name: "E-AC-3", RFC6381: "ec-3", SampleRate: 48000, Channels: 2}},
		{"-c:a libopus -ac 2", codec.Format{Name: "Opus", RFC6381: "opus", SampleRate: 48000, Channels: 2}},
	} {
		t.Run(c.args, func(t *testing.T) {
			t.Parallel()
			source := readFile(t, mediatest.Encode(t, "sound.ts", strings.Fields(testSound+"-t 5 "+c.args)...))
			x := serve(t, source)
			s := x.Streams[0]
			if s.Tracks[0].Format != c.want || len(s.Blocks) != 3 || s.Duration.Milliseconds()/100 != 50 {
				t.Errorf("%d blocks and %v of %+v", len(s.Blocks), s.Duration, s.Tracks[0])
			}
			want, _ := decode(t, source)
			if got, complaints := decode(t, x.bytes[0]); !slices.Equal(got, want) || complaints != "" {
				t.Errorf("%d frames differ from the source's %d: %s", len(got), len(want), complaints)
			}
		})
	}
}
