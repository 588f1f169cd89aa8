package packager_test

import (
	"bytes"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"origin/internal/media"
	"origin/internal/media/codec"
	"origin/internal/media/mediatest"
	"origin/internal/packager"
	"origin/internal/tooltest"
)

// sumsOf returns a checksum of each picture that ffmpeg decodes.
func sumsOf(t *testing.T, stdin []byte, input ...string) []string {
	t.Helper()
	args := slices.Concat([]string{"-v", "error"}, input, strings.Fields("-map 0:v:0 -vsync passthrough -f framecrc -"))
	command := exec.CommandContext(t.Context(), tooltest.Tool(t, "ffmpeg"), args...)
	command.Stdin = bytes.NewReader(stdin)
	out, err := command.Output()
	if err != nil {
		t.Fatalf("%v: %v", command, err)
	}
	return frameSums(out)
}

func readStills(t *testing.T, x *media.Index, src media.Source, keys packager.KeyFrames) (stills []*packager.Still) {
	t.Helper()
	for _, k := range keys {
		s, err := packager.ReadStill(x, src, k)
		if err != nil {
			t.Fatal(err)
		}
		stills = append(stills, s)
	}
	return stills
}

func decodeStills(t *testing.T, stills []*packager.Still) []string {
	t.Helper()
	if len(stills) > 1 && slices.ContainsFunc(stills, func(s *packager.Still) bool { return s.Alone }) {
		return append(decodeStills(t, stills[:1]), decodeStills(t, stills[1:])...)
	}
	format, file := packager.Bitstream(stills)
	return sumsOf(t, file, "-f", format, "-i", "-")
}

func TestKeyFramesAreReadAloneAndDecodeAsTheyDoInTheirSource(t *testing.T) {
	const x264 = "-c:v libx264 -preset ultrafast -g 25 -bf 2 -sc_threshold 0 "
	const x265 = "-c:v libx265 -preset ultrafast -x265-params log-level=none:keyint=25:scenecut=0:open-gop=1 "
	for name, args := range map[string]string{
		"h264.mp4":  x264,
		"h264.ts":   x264 + "-muxrate 2M",
		"open.mkv":  x264 + "-x264-params open-gop=1",
		"hevc.mp4":  x265,
		"hevc.ts":   x265,
		"av1.mp4":   "-c:v libaom-av1 -usage realtime -cpu-used 8 -g 25 -keyint_min 25",
		"vp9.webm":  "-c:v libvpx-vp9 -deadline realtime -cpu-used 8 -g 25 -keyint_min 25 -an",
		"mpeg2.mkv": "-c:v mpeg2video -g 25",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			path := mediatest.Encode(t, name, strings.Fields(testPicture+testSound+"-t 7 -c:a mp2 "+args)...)
			source := readFile(t, path)
			src := &meteredSource{Source: media.Bytes(source)}
			x, _ := storedIndex(t, source)
			keys, all := packager.KeyFramesOf(x), sumsOf(t, nil, "-i", path)
			if len(keys) != 7 {
				t.Fatalf("there are %d key frames: %v", len(keys), keys)
			}

			// Their order in one bitstream must not depend on their places in the source.
			picked := packager.KeyFrames{keys[1], keys[6], keys[2], keys[0]}
			var want []string
			var size int64
			for _, k := range picked {
				want, size = append(want, all[25*int(k.Time.Round(time.Second)/time.Second)]), size+k.Size
			}
			stills := readStills(t, x, src, picked)
			if stills[0].Alone != (name == "open.mkv") {
				t.Errorf("Alone is %v", stills[0].Alone)
			}
			if got := decodeStills(t, stills); !slices.Equal(got, want) {
				t.Errorf("the stills decode to %v, want %v", got, want)
			}
			if read := src.bytes.Load(); x.HasSampleTables() && read != size || read > src.Size()/3 {
				t.Errorf("%d bytes of %d were read, for key frames of %d", read, src.Size(), size)
			}
		})
	}
}

func TestAReleasedIndexGivesTheSameStills(t *testing.T) {
	paths, _ := filepath.Glob("testdata/*.r1.index")
	compared := 0
	for _, path := range paths {
		var old media.Index
		if err := old.UnmarshalBinary(readFile(t, path)); err != nil {
			t.Fatal(err)
		}
		src := media.Bytes(readFile(t, strings.TrimSuffix(path, "r1.index")+"source"))
		x, _ := storedIndex(t, src)
		got, want := readStills(t, &old, src, packager.KeyFramesOf(&old)), readStills(t, x, src, packager.KeyFramesOf(x))
		if !slices.EqualFunc(got, want, func(a, b *packager.Still) bool { return bytes.Equal(a.Frames[0], b.Frames[0]) }) {
			t.Errorf("%s gives other stills than a new index", path)
		}
		if hasVideo := x.Streams[0].Track(codec.Video) != nil; hasVideo != (len(got) > 0) {
			t.Errorf("%s has %d key frames", path, len(got))
		}
		compared += len(got)
	}
	if compared == 0 {
		t.Error("testdata has no key frames")
	}
}

func TestKeyFramesByTime(t *testing.T) {
	keys := packager.KeyFrames{{Block: 0}, {Block: 1, Time: 2 * time.Second}, {Block: 2, Time: 10 * time.Second}}
	for at, want := range map[time.Duration]int{0: 0, time.Second: 0, 1001 * time.Millisecond: 1, 7 * time.Second: 2, time.Hour: 2} {
		if got := keys.Nearest(at).Block; got != want {
			t.Errorf("the nearest to %v is %d, want %d", at, got, want)
		}
	}
	if got := keys.Between(2*time.Second, 10*time.Second); len(got) != 1 || got[0].Block != 1 {
		t.Errorf("from 2 s to 10 s there are %v", got)
	}
}

func FuzzStillHeaders(f *testing.F) {
	f.Add([]byte("\x00\x00\x01\x67\x64\x00\x0a\xac\x00\x00\x01\x65\x88"))
	f.Add([]byte("\x00\x00\x01\x42\x01\x01\x00\x00\x01\x2a\x01\xaf"))
	f.Fuzz(func(t *testing.T, frame []byte) {
		for _, id := range []codec.ID{codec.H264, codec.HEVC} {
			spliced := bytes.Clone(frame)
			if ok := codec.Splice(id, spliced); codec.Splice(id, spliced) != ok || codec.ColourIn(id, spliced) != codec.ColourIn(id, frame) {
				t.Errorf("splicing changed what a frame of %s says", id)
			}
		}
	})
}
