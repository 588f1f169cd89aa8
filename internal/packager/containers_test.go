package packager_test

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"origin/internal/media"
	"origin/internal/media/mediatest"
)

// encode runs ffmpeg once for several outputs, each given as its arguments and
// then its name, and returns the files by name. Starting ffmpeg costs more than
// encoding these does.
func encode(t *testing.T, inputs string, outputs ...string) map[string][]byte {
	t.Helper()
	dir, args := t.TempDir(), strings.Fields(inputs)
	for _, output := range outputs {
		args = append(args, strings.Fields(output)...)
		args[len(args)-1] = filepath.Join(dir, args[len(args)-1])
	}
	mediatest.Encode(t, "nothing", append(args, "-t", "0", "-f", "null")...)
	files := map[string][]byte{}
	entries, _ := os.ReadDir(dir)
	for _, e := range entries {
		files[e.Name()] = readFile(t, filepath.Join(dir, e.Name()))
	}
	if len(files) != len(outputs) {
		t.Fatalf("ffmpeg made %d of %d files", len(files), len(outputs))
	}
	return files
}

func saved(t *testing.T, name string, content []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// decodeAll returns the frames of each of several streams, from one ffmpeg.
func decodeAll(t *testing.T, streams map[string][]byte) map[string][]string {
	t.Helper()
	var inputs, outputs []string
	for name, ts := range streams {
		outputs = append(outputs, fmt.Sprintf("-map %d:0 -vsync passthrough -f framecrc %s", len(inputs), name))
		inputs = append(inputs, "-f mpegts -i "+saved(t, name, ts))
	}
	frames := map[string][]string{}
	for name, list := range encode(t, strings.Join(inputs, " "), outputs...) {
		frames[name] = frameSums(list)
	}
	return frames
}

func TestEveryCodecFromEveryContainer(t *testing.T) {
	const picture = "-f lavfi -i testsrc2=size=96x64:rate=24000/1001:duration=2.5 -g 20 "
	const sound = "-f lavfi -i sine=sample_rate=48000:duration=2.5 "
	for _, c := range []struct{ name, args, more string }{
		{"H.264", picture + "-c:v libx264 -preset ultrafast -bf 3 -x264-params open-gop=1", "-movflags negative_cts_offsets negative.mp4"},
		{"HEVC", picture + "-c:v libx265 -preset ultrafast -x265-params log-level=none:temporal-layers=1", "-tag:v hvc1 a.mov"},
		{"MPEG-2", picture + "-c:v mpeg2video -bf 2", "a.mov"},
		{"AAC", sound + "-c:a aac -aac_coder fast", "a.mov, a.aac"},
		{"AAC in a custom layout", sound + "-c:a aac -aac_coder fast -af aformat=cl=2.1", "a.aac"},
		{"MP2", sound + "-c:a mp2", "a.mp2"},
		{"MP3", sound + "-c:a libmp3lame", "a.mov, -write_xing 0 a.mp3"},
		{"AC-3", sound + "-c:a ac3", "a.mov, a.ac3"},
		{"E-AC-3", sound + "-c:a eac3", "a.eac3"},
		{"Opus", sound + "-c:a libopus -af aformat=cl=5.1", "a.webm"},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			first := mediatest.Encode(t, "first.mp4", strings.Fields(c.args)...)
			outputs := append(strings.Split(c.more, ", "), "a.ts", "a.mkv", "-movflags delay_moov+empty_moov -frag_duration 500000 fragments.mp4")
			for i := range outputs {
				outputs[i] = "-c copy " + outputs[i]
			}
			files := encode(t, "-i "+first, outputs...)
			files["first.mp4"] = readFile(t, first)

			want, streams := serve(t, files["a.ts"]), map[string][]byte{"source": files["a.ts"]}
			for name, file := range files {
				x := serve(t, file)
				got, w := x.Streams[0], want.Streams[0]
				w.Tracks[0].FrameRate = got.Tracks[0].FrameRate // measured, where undeclared
				if got.Tracks[0].Format != w.Tracks[0].Format || len(got.Blocks) != len(w.Blocks) || !slices.Equal(x.Warnings, want.Warnings) {
					t.Errorf("%s: %d blocks of %+v, with warnings %q; want %d of %+v", name, len(got.Blocks), got.Tracks[0].Format, x.Warnings, len(w.Blocks), w.Tracks[0].Format)
				}
				streams[name] = x.bytes[0]
			}
			frames := decodeAll(t, streams)
			for name, got := range frames {
				if len(got) < 50 || !slices.Equal(got, frames["source"]) {
					t.Errorf("%s: %d frames differ from the source's %d", name, len(got), len(frames["source"]))
				}
			}
		})
	}
}

func TestALadderIsAlikeInEveryContainer(t *testing.T) {
	t.Parallel()
	const x264 = "-c:v libx264 -preset ultrafast -c:a aac -aac_coder fast -g 999 -force_key_frames expr:not(mod(n,48))"
	files := encode(t, "-f lavfi -i testsrc2=size=32x32:rate=24000/1001:duration=21 -f lavfi -i anullsrc=r=48000:cl=mono:d=21",
		x264+" -bf 3 a.mp4", x264+" -bf 3 a.mkv", x264+" a.ts", x264+"+eq(n,130)+eq(n,155)+eq(n,280) -bf 2 scene-cuts.mkv")
	times := func(x title) (list []int64) {
		for _, p := range demux(t, x.bytes[0]).pictures {
			if list = append(list, p.pts); p.dts > p.pts {
				t.Errorf("%s: a picture is decoded at %d and shown at %d", x.Container, p.dts, p.pts)
			}
		}
		return slices.Sorted(slices.Values(list))
	}
	want := serve(t, files["a.mp4"])
	for name, file := range files {
		x := serve(t, file)
		x.wantWarnings(t)
		// MPEG-TS has rounded each time to a tick already.
		if !slices.EqualFunc(times(x), times(want), func(a, b int64) bool { return a == b || name == "a.ts" && max(a-b, b-a) == 1 }) {
			t.Errorf("%s: the pictures have other timestamps", name)
		}
		if got := segmentDurations(x); !slices.EqualFunc(got, segmentDurations(want), func(a, b time.Duration) bool { return (a - b).Abs() < 20*time.Microsecond }) {
			t.Errorf("%s: segments %v, want %v", name, got, segmentDurations(want))
		}
	}
}

func TestPicturesAtUnevenTimes(t *testing.T) {
	t.Parallel()
	// The GOPs are open, and there is a long pause in the second.
	const film = "-vf select='lt(t,6)+gt(t,25)' -vsync vfr -c:v libx264 -preset ultrafast -g 8 -bf 3 -x264-params open-gop=1 "
	for name, file := range encode(t, "-f lavfi -i testsrc2=size=32x32:rate=2:duration=30", film+"a.mp4", film+"a.mkv") {
		s := serve(t, file).Streams[0]
		// The second key frame is at 4 s, after three pictures that need it.
		if s.Duration != 30*time.Second || s.Blocks[1].Start != 2500*time.Millisecond || !s.Tracks[0].OpenGOP {
			t.Errorf("%s: %v, with the second block at %v, of %+v", name, s.Duration, s.Blocks[1].Start, s.Tracks[0].Format)
		}
	}
}

func TestSubtitlesFromEveryContainer(t *testing.T) {
	t.Parallel()
	srt := saved(t, "a.srt", []byte("1\n00:00:00,500 --> 00:00:01,000\n<i>Déjà</i> vu\n& more\n\n2\n00:00:01,250 --> 00:00:01,750\nFin\n"))
	const common = "-t 2 -c:v libx264 -preset ultrafast -bf 2 -metadata:s:s language=fra -metadata:s:s title=Signs -disposition:s forced -c:s "
	for name, file := range encode(t, testPicture+"-i "+srt, common+"mov_text a.mp4", common+"srt srt.mkv", common+"ass ass.mkv", common+"webvtt vtt.mkv") {
		const ms = time.Millisecond
		want := media.Text{Language: "fr", Name: "Signs", Forced: true, Cues: []media.Cue{
			{Start: 500 * ms, End: 1000 * ms, Text: "<i>Déjà</i> vu\n&amp; more"}, {Start: 1250 * ms, End: 1750 * ms, Text: "Fin"},
		}}
		if x := serve(t, file); !reflect.DeepEqual(x.Texts, []media.Text{want}) || len(x.Warnings) > 0 {
			t.Errorf("%s: got %+v and warnings %q, want %+v", name, x.Texts, x.Warnings, want)
		}
	}
}

func TestWhatIsNotServedIsNamed(t *testing.T) {
	t.Parallel()
	const film, cover = "-t 1 -map 0 -map 1 -c:v:0 libx264 -preset ultrafast -c:a:0 aac ", "-t 1 -map 2 -map 1 -c:v mjpeg "
	files := encode(t, testPicture+testSound+"-f lavfi -i color=size=16x16:duration=0.04",
		film+"-map 1 -c:a:1 pcm_s16le second-audio.mkv", film+"-map 0 -c:v:1 libx264 -timecode 00:00:00:00 second-video.mov",
		cover+"-c:a aac -disposition:v attached_pic cover.mp4", cover+"-c:a aac picture.mov", cover+"-c:a aac picture.mkv", cover+"cover.mp3",
		"-t 1 -map 0 -c:v libvpx a.webm", "-t 1 -map 0 -c:v mjpeg jpeg.mkv", film+"-c:a:0 pcm_s16le pcm.mov")

	for name, warnings := range map[string][]string{
		"second-audio.mkv": {"track 3 (PCM) is left out; an origin with ffmpeg adds AAC if no other audio plays; convert it with: ffmpeg"},
		"second-video.mov": {"track 3 (H.264) is left out", "track 4 (time code) is left out", "track 5 (time code)"},
		"cover.mp4":        {"cover art is left out"},
		"picture.mov":      {"track 1 (cover art) is left out"},
		"picture.mkv":      {"track 1 (cover art) is left out"},
		"cover.mp3":        {"cover art is left out"},
	} {
		t.Run(name, func(t *testing.T) { serve(t, files[name]).wantWarnings(t, warnings...) })
	}
	for name, reason := range map[string]string{"a.webm": "video is VP8", "jpeg.mkv": "video is JPEG", "pcm.mov": "audio is PCM"} {
		wantUnplayable(t, files[name], reason)
	}
}
