package ts

import (
	"strings"
	"testing"

	"origin/internal/media"
	"origin/internal/media/advice"
	"origin/internal/media/codec"
	"origin/internal/media/mpegts"
)

var declarations = []struct {
	name        string
	codec       codec.ID
	descriptors string
	purpose     media.Purpose
	display     media.Display
}{
	{name: "the programme's sound", codec: codec.AAC, descriptors: "\x0A\x04eng\x00"},
	{name: "by audio type", codec: codec.AAC, descriptors: "\x0A\x04eng\x03", purpose: media.Description},
	{name: "a broadcast mix", codec: codec.AAC, descriptors: "\x0A\x04nar\x00\x7F\x01\x15\x7F\x05\x06\x87eng", purpose: media.Description},
	{name: "spoken subtitles", codec: codec.AAC, descriptors: "\x0A\x04eng\x03\x7F\x02\x06\x8E"},
	{name: "cut short", codec: codec.AAC, descriptors: "\x0A\x03eng\x7F\x00\x7F\x02\x06"},
	{
		name: "Dolby Vision 8.4", codec: codec.HEVC, descriptors: "\xB0\x05\x01\x00\x10\x35\x40",
		display: media.Display{Range: "HLG", DolbyVision: "dvh1.08.06/db4h", Boxes: "\x00\x00\x00\x20dvvC\x01\x00\x10\x35\x40" + strings.Repeat("\x00", 19)},
	},
	{name: "an enhancement layer", codec: codec.HEVC, descriptors: "\xB0\x07\x01\x00\x0E\x36\x10\x08\x60"},
	{name: "another use of the private tag", codec: codec.MPEG2Video, descriptors: "\xB0\x05\x41\x42\x0B\x01\x00"},
}

func TestWhatAPMTSaysOfATrack(t *testing.T) {
	for _, d := range declarations {
		var warnings advice.Warnings
		got := newTrack(mpegts.Stream{Descriptors: []byte(d.descriptors)}, d.codec, &warnings)
		if got.Purpose != d.purpose || got.Display != d.display || len(warnings) > 0 {
			t.Errorf("%s: purpose %d, display %#v, warnings %q", d.name, got.Purpose, got.Display, warnings)
		}
	}
}

func FuzzDescriptors(f *testing.F) {
	for _, d := range declarations {
		f.Add(string(d.codec), []byte(d.descriptors))
	}
	f.Fuzz(func(t *testing.T, id string, descriptors []byte) {
		got := newTrack(mpegts.Stream{Descriptors: descriptors}, codec.ID(id), new(advice.Warnings))
		if (got.Display.DolbyVision == "") != (got.Display.Boxes == "") {
			t.Errorf("the display is %#v", got.Display)
		}
	})
}
