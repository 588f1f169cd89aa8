package sampletable_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"origin/internal/media"
	"origin/internal/media/codec"
	"origin/internal/media/demux/mkv"
	"origin/internal/media/demux/mp4"
	"origin/internal/media/demux/raw"
	"origin/internal/media/demux/sampletable"
	tsdemux "origin/internal/media/demux/ts"
	"origin/internal/media/mediatest"
	tsmux "origin/internal/media/mux/ts"
	"origin/internal/tooltest"
)

const (
	pictures = "-f lavfi -i testsrc2=size=128x72:rate=25:duration=0.4 -g 5 "
	sound    = "-f lavfi -i sine=sample_rate=48000:duration=0.4 -strict experimental "
	hdr      = " -pix_fmt yuv420p10le -color_primaries bt2020 -color_trc smpte2084 -colorspace bt2020nc"
	x265     = "-c:v libx265 -preset ultrafast -x265-params log-level=none:info=0"
	aom      = "-c:v libaom-av1 -cpu-used 8 -usage realtime"
	vpx      = "-c:v libvpx-vp9 -deadline realtime"
)

type freeMeter struct{}

func (freeMeter) Begin(_, _ int64) error { return nil }
func (freeMeter) Listed(_, _ int64)      {}

func load(t *testing.T, path string) []byte {
	b, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func encode(t *testing.T, name, args string) string {
	return mediatest.Encode(t, name, strings.Fields(args)...)
}

func remux(t *testing.T, path, name string, args ...string) string {
	return mediatest.Encode(t, name, append([]string{"-i", path, "-c", "copy", "-strict", "experimental"}, args...)...)
}

// firstTrack reads a file that has sample tables.
func firstTrack(t *testing.T, file []byte) *sampletable.Track {
	read := raw.Read
	switch {
	case mp4.Begins(file):
		read = mp4.Read
	case mkv.Begins(file):
		read = mkv.Read
	}
	in := sampletable.NewCursor(media.Bytes(file))
	defer in.Close()
	f, err := read(in, sampletable.Options{Meter: freeMeter{}, Fits: tsmux.Fits})
	if err != nil || !f.Tracks[0].Supported() {
		t.Fatalf("got %v and %+v", err, f)
	}
	return f.Tracks[0]
}

// configRuns returns the Configs of a file's first track, one for each run of samples.
func configRuns(t *testing.T, path string) (configs []*codec.Config) {
	file := load(t, path)
	if filepath.Ext(path) != ".ts" {
		track := firstTrack(t, file)
		for f := range track.Frames.All() {
			configs = append(configs, track.Configs[f.Description])
		}
		return slices.CompactFunc(configs, func(a, b *codec.Config) bool { return *a == *b })
	}
	probe, err := tsdemux.NewProbe(media.Bytes(file))
	if err != nil {
		t.Fatal(err)
	}
	program, err := tsdemux.NewProgram(probe)
	if err != nil {
		t.Fatal(err)
	}
	err = program.Scan(media.Bytes(file), func(_ int, _ *media.Sample, from codec.Splitter) { configs = append(configs, from.Config()) })
	if err != nil {
		t.Fatal(err)
	}
	return slices.Compact(configs)
}

// recordIn returns a record as ffmpeg has written it in an MP4 file.
func recordIn(file []byte, name string) string {
	at := bytes.LastIndex(file, []byte(name)) - 4
	content := file[at+8 : at+int(binary.BigEndian.Uint32(file[at:]))]
	if _, config, ok := bytes.Cut(content, []byte("\x05\x80\x80\x80")); name == "esds" && ok {
		content = config[1 : 1+config[0]]
	}
	return string(content)
}

func TestRecordsAreAsFFmpegWritesThem(t *testing.T) {
	for _, c := range []struct {
		name, args, box string
		containers      string // of which the first is encoded, and copied to the others
		want            string
		carried         bool
	}{
		{"H.264 baseline", pictures + "-c:v libx264 -profile:v baseline", "avcC", "ts mkv", "avc1.42c00a 128x72 8 1", true},
		{"H.264 4:2:2", pictures + "-c:v libx264 -pix_fmt yuv422p10le", "avcC", "ts mkv", "avc1.7a000a 128x72 10 2", true},
		{"HEVC", pictures + x265, "hvcC", "ts mkv", "hvc1.1.6.L30.90 128x72 8 1", true},
		{"HEVC in HDR", pictures + x265 + hdr, "hvcC", "ts mkv", "hvc1.2.4.L30.90 128x72 10 1 PQ", true},
		{"AV1", pictures + aom, "av1C", "mkv webm", "av01.0.00M.08 128x72 8 1", false},
		{"AV1 with a decoder model", pictures + aom + " -aom-params timing-info=model", "av1C", "mkv", "av01.0.00M.08 128x72 8 1", false},
		{"AV1 in HDR", pictures + aom + hdr, "av1C", "mkv", "av01.0.00M.10.0.110.09.16.09.0 128x72 10 1 PQ", false},
		{"AV1 4:4:4", pictures + aom + " -pix_fmt yuv444p", "av1C", "mkv", "av01.1.00M.08.0.000.01.01.01.0 128x72 8 3", false},
		{"VP9", pictures + vpx, "vpcC", "webm", "vp09.00.10.08 128x72 8 1", false},
		{"VP9 in HDR", pictures + vpx + hdr, "vpcC", "webm", "vp09.02.10.10.01.09.16.09.00 128x72 10 1 PQ", false},
		{"AAC", sound + "-c:a aac -ac 2", "esds", "ts aac mkv", "mp4a.40.2 48000 2", true},
		{"AC-3", sound + "-c:a ac3 -ac 6", "dac3", "ts ac3 mkv", "ac-3 48000 6", true},
		{"E-AC-3", sound + "-c:a eac3 -ac 6", "dec3", "ts eac3 mkv", "ec-3 48000 6", true},
		{"Opus", sound + "-c:a libopus -ac 6", "dOps", "mkv", "opus 48000 6", true},
		{"Opus in no order", sound + "-c:a libopus -ac 3 -mapping_family 255", "dOps", "mkv", "opus 48000 3", false},
		{"FLAC", sound + "-c:a flac -ar 96000 -ac 2", "dfLa", "mkv", "fLaC 96000 2", false},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			containers := strings.Fields(c.containers)
			paths := []string{encode(t, "source."+containers[0], c.args)}
			for _, container := range containers[1:] {
				paths = append(paths, remux(t, paths[0], "copy."+container))
			}
			var tag []string
			if c.box == "hvcC" {
				tag = []string{"-tag:v", "hvc1"}
			}
			reference := remux(t, paths[0], "reference.mp4", tag...)
			record := recordIn(load(t, reference), c.box)
			if track := firstTrack(t, load(t, reference)); tsmux.Carries(track.Descriptions) != c.carried || track.Format.RFC6381 != strings.Fields(c.want)[0] {
				t.Errorf("the track is %+v, and MPEG-TS carries it: %t", track.Format, !c.carried)
			}
			for _, path := range append(paths, reference) {
				runs := configRuns(t, path)
				if got := runs[0]; len(runs) > 1 || summary(got) != c.want || got.Record != record {
					t.Errorf("%s: %d runs, the first %q with the record\n%X, want\n%X", filepath.Base(path), len(runs), summary(got), got.Record, record)
				}
			}
		})
	}
}

func summary(c *codec.Config) string {
	if c.Codec.Kind() == codec.Audio {
		return fmt.Sprintf("%s %d %d", c.RFC6381, c.SampleRate, c.Channels)
	}
	return strings.TrimSpace(fmt.Sprintf("%s %dx%d %d %d %s", c.RFC6381, c.Width, c.Height, c.BitDepth, c.Chroma, c.Range))
}

func TestACustomAACLayoutLastsFromTheFirstFrame(t *testing.T) {
	source := encode(t, "source.mp4", sound+"-c:a aac -af aformat=cl=hexagonal -fflags +bitexact -flags +bitexact")
	for _, path := range []string{source, remux(t, source, "copy.ts"), remux(t, source, "copy.aac")} {
		runs := configRuns(t, path)
		const beforeComment = 8
		if c := runs[0]; len(runs) > 1 || c.Channels != 6 || c.Record[:beforeComment] != recordIn(load(t, source), "esds")[:beforeComment] {
			t.Errorf("%s: %d runs, the first %+v", filepath.Base(path), len(runs), c)
		}
	}
}

func TestAChangeOfFormatChangesTheConfig(t *testing.T) {
	const small, large = pictures + "-s 64x48 ", pictures
	for _, c := range []struct {
		name, part, whole, first, second string
		want                             [2]string
	}{
		{"VP9", "ivf", "webm", small + vpx, large + vpx, [2]string{"vp09.00.10.08 64x48 8 1", "vp09.00.10.08 128x72 8 1"}},
		{"AV1", "ivf", "webm", small + aom, large + aom, [2]string{"av01.0.00M.08 64x48 8 1", "av01.0.00M.08 128x72 8 1"}},
		{"H.264", "ts", "mkv", small + "-c:v libx264", large + "-c:v libx264", [2]string{"avc1.64000a 64x48 8 1", "avc1.64000a 128x72 8 1"}},
		{"AC-3", "ac3", "mkv", sound + "-ac 2", sound + "-ac 6", [2]string{"ac-3 48000 2", "ac-3 48000 6"}},
		{"ADTS", "aac", "aac", sound, sound + "-ar 44100", [2]string{"mp4a.40.2 48000 1", "mp4a.40.2 44100 1"}},
		{"MP3", "mp3", "mp3", sound + "-q:a 5", sound + "-q:a 5 -ac 2", [2]string{"mp4a.40.34 48000 1", "mp4a.40.34 48000 2"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			first, second := encode(t, "first."+c.part, c.first), encode(t, "second."+c.part, c.second)
			list := filepath.Join(t.TempDir(), "list")
			if err := os.WriteFile(list, fmt.Appendf(nil, "file '%s'\nfile '%s'\nfile '%[1]s'\n", first, second), 0o600); err != nil {
				t.Fatal(err)
			}
			var got []string
			for _, config := range configRuns(t, mediatest.Encode(t, "whole."+c.whole, "-f", "concat", "-safe", "0", "-i", list, "-c", "copy")) {
				got = append(got, summary(config))
			}
			if want := []string{c.want[0], c.want[1], c.want[0]}; !slices.Equal(got, want) {
				t.Errorf("got %q, want %q", got, want)
			}
		})
	}
}

func TestKeyFramesComeFromTheBitstream(t *testing.T) {
	for _, encoder := range []string{vpx, aom} {
		var keys []int
		track := firstTrack(t, load(t, encode(t, "film.webm", pictures+"-keyint_min 5 -vf setsar=2 "+encoder)))
		for i, f := range slices.Collect(track.Frames.All()) {
			if f.Sync == codec.Key {
				keys = append(keys, i)
			}
		}
		if !slices.Equal(keys, []int{0, 5}) || track.Configs[0].PixelAspect != 2 {
			t.Errorf("%s: the key frames are %v, in %+v", encoder, keys, track.Configs[0].Format)
		}
	}
}

func TestFLACFramesMayBeLargeAndLong(t *testing.T) {
	const noise = "-f lavfi -i anoisesrc=sample_rate=44100:duration=3 -c:a flac -frame_size 60000 -strict experimental"
	for _, name := range []string{"noise.mkv", "noise.mp4"} {
		track := firstTrack(t, load(t, encode(t, name, noise)))
		frames := slices.Collect(track.Frames.All())
		if len(frames) != 3 || frames[0].Size < 100_000 || frames[0].Duration != 60000*codec.Second/44100 || frames[2].Duration != 12300*codec.Second/44100 {
			t.Errorf("%s: got %+v", name, frames)
		}
	}
}

func TestImplicitHEAACIsDeclared(t *testing.T) {
	for name, want := range map[string]string{"shaka-id3-metadata.ts": "mp4a.40.29 48000 2", "muxjs-sintel-captions.ts": "mp4a.40.2 22050 2"} {
		for _, container := range []string{"ts", "aac", "mp4", "mkv"} {
			runs := configRuns(t, remux(t, tooltest.Shared(t, "media/"+name), "sound."+container, "-map", "0:a"))
			if len(runs) > 1 || summary(runs[0]) != want {
				t.Errorf("%s as %s: %d runs, the first %q", name, container, len(runs), summary(runs[0]))
			}
		}
	}
}
