package picture

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"origin/internal/manifest"
	"origin/internal/media/mediatest"
)

// withMatrix returns an MP4 file with a, b, c and d of its first track's matrix replaced.
func withMatrix(file []byte, m [4]int32) []byte {
	file = bytes.Clone(file)
	matrix := file[bytes.Index(file, []byte("tkhd"))+44:]
	for i, at := range [...]int{0, 4, 12, 16} {
		binary.BigEndian.PutUint32(matrix[at:], uint32(m[i]<<16))
	}
	return file
}

func TestAPosterLooksAsItsVideoIsShown(t *testing.T) {
	t.Parallel()
	const usual = "red green blue white"
	const hdr = ",zscale=tin=bt709:pin=bt709:min=170m:p=bt2020:m=bt2020nc:npl=203:t=%[1]s,format=yuv420p10le -frames:v 1 -color_primaries bt2020 -colorspace bt2020nc -color_trc %[1]s "
	const vp9 = " -c:v libvpx-vp9 -deadline realtime -cpu-used 8"
	small, one := cardOf("96x64"), " -frames:v 1"
	plain := encoded(t, "plain.mp4", small+x264+one)
	for name, c := range map[string]struct {
		args      string
		matrix    [4]int32
		want      string
		tolerance uint8
	}{
		"clockwise.mp4":     {matrix: [4]int32{0, 1, -1, 0}, want: "64x96 blue red white green"},
		"anticlockwise.mp4": {matrix: [4]int32{0, -1, 1, 0}, want: "64x96 green white red blue"},
		"upside down.mp4":   {matrix: [4]int32{-1, 0, 0, -1}, want: "96x64 white blue green red"},
		"mirrored.mp4":      {matrix: [4]int32{-1, 0, 0, 1}, want: "96x64 green red white blue"},
		"anamorphic.ts":     {args: small + ",setsar=4/3" + x264 + one, want: "128x64 " + usual},
		"anamorphic.webm":   {args: small + ",setsar=3/2" + vp9 + one, want: "144x64 " + usual},
		"full range.mp4":    {args: small + x264 + "-pix_fmt yuvj422p" + one, want: "96x64 " + usual},
		"BT.709.mkv":        {args: small + ",scale=in_color_matrix=bt601:out_color_matrix=bt709,format=yuv444p -colorspace bt709" + vp9 + one, want: "96x64 " + usual},
		"untagged HD.mp4":   {args: cardOf("1280x720") + ",format=rgb24,scale=out_color_matrix=bt709,format=yuv420p,setparams=colorspace=unknown" + x264 + one, want: "1280x720 " + usual},
		"PQ.mp4":            {args: small + fmt.Sprintf(hdr, "smpte2084") + "-c:v libx265 -x265-params log-level=none", want: "96x64 " + usual, tolerance: 50},
		"HLG.webm":          {args: small + fmt.Sprintf(hdr, "arib-std-b67") + vp9, want: "96x64 " + usual, tolerance: 50},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			file := withMatrix(plain, c.matrix)
			if c.args != "" {
				file = encoded(t, name, c.args)
			}
			w := new(world)
			picture := pictureOf(t)(w.maker(t, realFFmpeg(t)).Poster(t.Context(), assetOf(w.title(t, name, file)), Poster{}))
			if got := describe(picture, max(c.tolerance, 8)); got != c.want {
				t.Errorf("the poster is %s, want %s", got, c.want)
			}
		})
	}
}

func TestAPosterHasNoCombing(t *testing.T) {
	t.Parallel()
	w := new(world)
	fields := encoded(t, "fields.ts", "-f lavfi -i color=s=64x48:r=25,format=gray,geq=255*mod(Y\\,2),setfield=tff -frames:v 2 -pix_fmt yuv420p -flags +ildct -c:v mpeg2video -q:v 2")
	picture := pictureOf(t)(w.maker(t, realFFmpeg(t)).Poster(t.Context(), assetOf(w.title(t, "a.ts", fields)), Poster{Time: new(time.Duration(0))}))
	if above, below := secondAt(picture, 32, 24), secondAt(picture, 32, 25); above-below > 1 || below-above > 1 {
		t.Errorf("two lines have the levels %d and %d of 32", above, below)
	}
}

func TestTheDefaultPosterIsNotBlank(t *testing.T) {
	t.Parallel()
	small := cardOf("96x64")
	for name, args := range map[string]string{
		"a black opening":   small + ",drawbox=c=black:t=fill:enable='lt(t,7)' -t 10" + x264,
		"grain on white":    small + ",drawbox=c=white:t=fill:enable='lt(t,6)',noise=c0s=12:enable='lt(t,6)' -t 10" + x264,
		"a fade in one GOP": small + ",fade=in:d=1 -t 6" + x264 + "-g 999",
		"gradual refresh":   small + ",drawbox=c=black:t=fill:enable='lt(t,0.1)' -t 13" + x264 + "-g 16 -x264-params intra-refresh=1",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			w := new(world)
			picture := pictureOf(t)(w.maker(t, realFFmpeg(t)).Poster(t.Context(), assetOf(w.title(t, "a.mp4", encoded(t, "a.mp4", args))), Poster{}))
			if got := describe(picture, 16); got != "96x64 red green blue white" {
				t.Errorf("the poster is %s", got)
			}
		})
	}
}

func TestTimesAreSnappedToKeyFramesWithinBounds(t *testing.T) {
	t.Parallel()
	w := new(world)
	m, asset := w.maker(t, realFFmpeg(t)), assetOf(w.title(t, "a.mp4", encoded(t, "a.mp4", "-f lavfi -i "+clock+" -t 20"+x264+"-g 20")))
	for _, c := range []struct {
		at, start, end int // in seconds; a negative time asks for none
		want           int
	}{{5, 0, 0, 4}, {3, 0, 0, 4}, {7, 0, 0, 8}, {20, 0, 0, 16}, {5, 5, 12, 8}, {12, 5, 12, 8}, {-1, 5, 12, 8}, {11, 9, 12, 8}} {
		p := Poster{Within: manifest.Clip{Start: time.Duration(c.start) * time.Second, End: time.Duration(c.end) * time.Second}}
		if c.at >= 0 {
			p.Time = new(time.Duration(c.at) * time.Second)
		}
		if got := secondAt(pictureOf(t)(m.Poster(t.Context(), asset, p)), 32, 24); got != c.want {
			t.Errorf("%+v gives the picture of %d s", c, got)
		}
	}
	if reads := w.reads.Load(); reads != 3 {
		t.Errorf("three pictures took %d reads", reads)
	}
}

func TestWidthsAreSnappedAndTakenFromTheSmallestRungThatFillsThem(t *testing.T) {
	t.Parallel()
	w := new(world)
	high := w.title(t, "high.mp4", encoded(t, "a.mp4", "-f lavfi -i color=red:s=720x360 -frames:v 1"+x264))
	low := w.title(t, "low.mp4", encoded(t, "a.mp4", "-f lavfi -i color=blue:s=320x160 -frames:v 1"+x264))
	m := w.maker(t, realFFmpeg(t))
	for width, want := range map[int]string{1: "160x80 blue", 161: "320x160 blue", 320: "320x160 blue", 0: "720x360 red", 700: "720x360 red", 1 << 30: "720x360 red"} {
		if got := describe(pictureOf(t)(m.Poster(t.Context(), assetOf(high, low), Poster{Width: width})), 8); !strings.HasPrefix(got, want) {
			t.Errorf("a width of %d gives %s, want %s", width, got, want)
		}
	}
	if reads := w.reads.Load(); reads != 3 {
		t.Errorf("three pictures took %d reads", reads)
	}
}

func TestATitleWithNoPictureSaysWhy(t *testing.T) {
	t.Parallel()
	w := new(world)
	m := w.maker(t, nil)
	film := assetOf(w.title(t, "a.ts", mediatest.Film(mediatest.Options{})))
	if _, err := m.Poster(t.Context(), film, Poster{}); !errors.Is(err, ErrNoFFmpeg) {
		t.Errorf("without ffmpeg: %v", err)
	}
	sound := assetOf(w.title(t, "a.m4a", encoded(t, "a.m4a", "-f lavfi -i sine -t 0.2")))
	if _, err := m.Poster(t.Context(), sound, Poster{}); !errors.Is(err, ErrNoVideo) {
		t.Errorf("for audio: %v", err)
	}
}
