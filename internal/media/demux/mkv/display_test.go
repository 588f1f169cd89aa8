package mkv

import (
	"math"
	"strings"
	"testing"

	"origin/internal/media"
	"origin/internal/media/advice"
	"origin/internal/media/codec"
	"origin/internal/media/demux/sampletable"
)

func displayOf(entry string) media.Display {
	t := track{Track: &sampletable.Track{Descriptions: []codec.SampleDescription{{Codec: codec.HEVC}}}}
	t.readDisplay(element(entry), new(advice.Warnings))
	return t.Display
}

func projection(content ...string) string { return parent(idVideo, parent(idProjection, content...)) }
func colour(content ...string) string     { return parent(idVideo, parent(idColour, content...)) }

const one = 1 << 16

var dolbyRecord = "\x01\x00\x10\x35\x10" + strings.Repeat("\x00", 19)

var displays = []struct {
	name, entry string
	want        media.Display
}{
	{name: "plain", entry: colour(number(idRange, 1))},
	{"turned clockwise", projection(float(idPoseRoll, -90)), media.Display{Matrix: [4]int32{0, one, -one, 0}}},
	{"upside down", projection(float(idPoseRoll, 180)), media.Display{Matrix: [4]int32{-one, 0, 0, -one}}},
	{"mirrored", projection(float(idPoseYaw, -180)), media.Display{Matrix: [4]int32{-one, 0, 0, one}}},
	{"mirrored and turned", projection(float(idPoseYaw, 180), float(idPoseRoll, 90)), media.Display{Matrix: [4]int32{0, one, one, 0}}},
	{name: "spherical", entry: projection(number(idProjectionType, 1), float(idPoseRoll, 90))},
	{name: "tilted", entry: projection(float(idPosePitch, 30), float(idPoseRoll, 90))},
	{name: "a roll that is no number", entry: projection(float(idPoseRoll, math.NaN()))},
	{
		"HDR10",
		colour(number(idPrimaries, 9), number(idTransferCharacteristics, 16), number(idMatrixCoefficients, 9), number(idRange, 2),
			number(idMaxCLL, 1000), number(idMaxFALL, 400),
			parent(idMasteringMetadata, float(idRedX, 0.68), float(idRedY, 0.32), float(idGreenX, 0.265), float(idGreenY, 0.69),
				float(idBlueX, 0.15), float(idBlueY, 0.06), float(idWhiteX, 0.3127), float(idWhiteY, 0.329),
				float(idLuminanceMax, 1000), float(idLuminanceMin, 0.005))),
		media.Display{Range: "PQ", Boxes: "\x00\x00\x00\x13colrnclx\x00\x09\x00\x10\x00\x09\x80" +
			"\x00\x00\x00\x20mdcv\x33\xC2\x86\xC4\x1D\x4C\x0B\xB8\x84\xD0\x3E\x80\x3D\x13\x40\x42\x00\x98\x96\x80\x00\x00\x00\x32" +
			"\x00\x00\x00\x0Cclli\x03\xE8\x01\x90"},
	},
	{name: "luminance alone", entry: colour(parent(idMasteringMetadata, float(idLuminanceMax, 1000)))},
	{
		"Dolby Vision 8.1",
		parent(idBlockAdditionMapping, parent(idBlockAddIDType, "dvvC"), parent(idBlockAddIDExtraData, dolbyRecord)),
		media.Display{Range: "PQ", DolbyVision: "dvh1.08.06/db1p", Boxes: "\x00\x00\x00\x20dvvC" + dolbyRecord},
	},
}

func TestDisplay(t *testing.T) {
	for _, test := range displays {
		if got := displayOf(test.entry); got != test.want {
			t.Errorf("%s: got %#v, want %#v", test.name, got, test.want)
		}
	}
}

func TestDisplayAsFFmpegWritesIt(t *testing.T) {
	got := read(t, encode(t, "-an -aspect 2 -color_primaries bt2020 -color_trc arib-std-b67 -colorspace bt2020nc")).Tracks[0].Display
	if want := (media.Display{PixelAspect: 1.5, Range: "HLG", Boxes: "\x00\x00\x00\x13colrnclx\x00\x09\x00\x12\x00\x09\x00"}); got != want {
		t.Errorf("got %#v, want %#v", got, want)
	}
}
