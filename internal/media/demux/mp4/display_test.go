package mp4

import (
	"cmp"
	"strings"
	"testing"

	"origin/internal/media"
	"origin/internal/media/advice"
	"origin/internal/media/codec"
	"origin/internal/media/demux/sampletable"
)

const one = 1 << 16

func matrix(a, b, c, d int) string { return words(a, b, 0, c, d, 0, 0, 0, 1<<30) }

func displayOf(trak, movieMatrix string) (media.Display, advice.Warnings) {
	var warnings advice.Warnings
	t := track{Track: &sampletable.Track{Descriptions: []codec.SampleDescription{{Codec: codec.HEVC}}}}
	t.readDisplay(box(trak), box(zeros(36)+movieMatrix), &warnings)
	return t.Display, warnings
}

// A displayTest is a track of 640 by 480 pixels.
type displayTest struct {
	name                             string
	matrix, movieMatrix, size, boxes string
	want                             media.Display
	warning                          string
}

func (d displayTest) trak() string {
	entry := newBox("hvc1", zeros(24), words(640<<16|480), zeros(50), d.boxes)
	return newBox("tkhd", zeros(40), cmp.Or(d.matrix, matrix(one, 0, 0, one)), cmp.Or(d.size, words(640*one, 480*one))) +
		newBox("mdia", newBox("minf", newBox("stbl", newBox("stsd", words(0, 1), entry))))
}

func dolbyVision(name string, profile, layers, compatibility int) string {
	const level = 6
	return newBox(name, words(1<<24|profile<<9|level<<3|layers, compatibility<<28), zeros(16))
}

var (
	clockwise = matrix(0, one, -one, 0)
	hlg       = newBox("colr", "nclx\x00\x09\x00\x12\x00\x09\x00")
	pq        = newBox("colr", "nclx\x00\x09\x00\x10\x00\x09\x80")
	metadata  = newBox("mdcv", zeros(24)) + newBox("clli", words(1000<<16|400)) + newBox("amve", zeros(8)) + newBox("st3d", zeros(5))
)

var displays = []displayTest{
	{name: "plain"},
	{name: "a matrix of zeros", matrix: zeros(36)},
	{name: "turned", matrix: clockwise, want: media.Display{Matrix: [4]int32{0, one, -one, 0}}},
	{name: "turned by the movie", movieMatrix: clockwise, want: media.Display{Matrix: [4]int32{0, one, -one, 0}}},
	{name: "turned back by the movie", matrix: clockwise, movieMatrix: matrix(0, -one, one, 0)},
	{name: "mirrored and then turned", matrix: matrix(-one, 0, 0, one), movieMatrix: clockwise, want: media.Display{Matrix: [4]int32{0, -one, -one, 0}}},
	{name: "turned and enlarged", matrix: matrix(0, 2*one, -2*one, 0), want: media.Display{Matrix: [4]int32{0, one, -one, 0}}},
	{name: "turned, with its size", matrix: clockwise, size: words(480*one, 640*one), want: media.Display{Matrix: [4]int32{0, one, -one, 0}}},
	{name: "enlarged", matrix: matrix(2*one, 0, 0, 2*one), size: words(1280*one, 960*one)},
	{name: "stretched by the matrix", matrix: matrix(2*one, 0, 0, one), want: media.Display{PixelAspect: 2}},
	{name: "stretched by the size", size: words(960*one, 480*one), want: media.Display{PixelAspect: 1.5}},
	{name: "cropped", size: words(480*one, 480*one), boxes: newBox("clap", zeros(32))},
	{name: "no size", size: zeros(8)},
	{name: "pasp over the size", size: words(960*one, 480*one), boxes: newBox("pasp", words(5, 4)), want: media.Display{PixelAspect: 1.25}},
	{name: "HDR10", boxes: pq + newBox("btrt", zeros(12)) + metadata + metadata, want: media.Display{Range: "PQ", Boxes: pq + metadata}},
	{name: "QuickTime's colour", boxes: newBox("colr", "nclc\x00\x09\x00\x12\x00\x09"), want: media.Display{Range: "HLG", Boxes: hlg}},
	{name: "colour left empty", boxes: newBox("colr", "nclc", zeros(6))},
	{name: "boxes cut short", boxes: newBox("colr", "nclx\x00") + newBox("mdcv", zeros(4)) + newBox("dvvC", "\x01")},
	{name: "a small ICC profile", boxes: hlg + newBox("colr", "prof", zeros(500)), want: media.Display{Range: "HLG", Boxes: hlg + newBox("colr", "prof", zeros(500))}},
	{name: "a large ICC profile", boxes: newBox("colr", "prof", zeros(5000))},
	{
		name: "Dolby Vision 8.1", boxes: dolbyVision("dvcC", 8, 5, 1),
		want: media.Display{Range: "PQ", DolbyVision: "dvh1.08.06/db1p", Boxes: dolbyVision("dvvC", 8, 5, 1)},
	},
	{
		name: "Dolby Vision 8.2", boxes: dolbyVision("dvvC", 8, 5, 2),
		want: media.Display{DolbyVision: "dvh1.08.06/db2g", Boxes: dolbyVision("dvvC", 8, 5, 2)},
	},
	{
		name: "Dolby Vision 8.4", boxes: hlg + dolbyVision("dvvC", 8, 5, 4),
		want: media.Display{Range: "HLG", DolbyVision: "dvh1.08.06/db4h", Boxes: hlg + dolbyVision("dvvC", 8, 5, 4)},
	},
	{name: "Dolby Vision 5", boxes: dolbyVision("dvcC", 5, 5, 0), warning: "profile 5 with no compatible base layer"},
	{name: "Dolby Vision 7", boxes: dolbyVision("dvcC", 7, 7, 6)},
	{name: "Dolby Vision of another codec", boxes: dolbyVision("dvvC", 9, 5, 2)},
}

func TestDisplay(t *testing.T) {
	for _, test := range displays {
		got, warnings := displayOf(test.trak(), test.movieMatrix)
		if got != test.want {
			t.Errorf("%s: got %#v, want %#v", test.name, got, test.want)
		}
		if all := strings.Join(warnings, "\n"); !strings.Contains(all, test.warning) || test.warning == "" && all != "" {
			t.Errorf("%s: the warnings are %q", test.name, warnings)
		}
	}
}

// QuickTime's box has no range, and one that said "limited" would crush a phone's video.
func TestQuickTimeColourTakesItsRangeFromTheVideo(t *testing.T) {
	const colour = " -an -color_primaries bt709 -color_trc bt709 -colorspace bt709 -movflags write_colr"
	for options, flags := range map[string]string{
		"-c:v libx264 -pix_fmt yuv420p":                              "\x00",
		"-c:v libx264 -pix_fmt yuvj420p":                             "\x80",
		"-c:v libx265 -pix_fmt yuvj420p -x265-params log-level=none": "\x80",
	} {
		want := newBox("colr", "nclx\x00\x01\x00\x01\x00\x01", flags)
		if got := read(t, encode(t, "a.mov", options+colour)).Tracks[0].Display.Boxes; got != want {
			t.Errorf("%s: got %q, want %q", options, got, want)
		}
	}
}
