package mp4

import (
	"testing"

	"origin/internal/media"
	"origin/internal/media/codec"
	"origin/internal/media/demux/sampletable"
)

func TestRolesAsFFmpegWritesThem(t *testing.T) {
	tracks := read(t, encode(t, "a.mp4", "-map 1 -map 1 -map 1 -disposition:1 visual_impaired+descriptions -disposition:2 comment "+
		"-metadata:s:1 title=Described -metadata:s:2 handler_name=Director")).Tracks
	for i, want := range []struct {
		title   string
		purpose media.Purpose
	}{{"", media.Programme}, {"Described", media.Description}, {"Director", media.Commentary}} {
		if got := tracks[i]; got.Title != want.title || got.Purpose != want.purpose {
			t.Errorf("track %d is %q for purpose %d, want %+v", i, got.Title, got.Purpose, want)
		}
	}
}

func TestRoles(t *testing.T) {
	kind := func(value string) string { return newBox("kind", zeros(4), dashRoles, "\x00", value, "\x00") }
	for _, test := range []struct {
		kind    codec.Kind
		udta    string
		purpose media.Purpose
		sdh     bool
	}{
		{codec.Audio, newBox("tagc", "public.auxiliary-content") + newBox("tagc", "public.accessibility.describes-video"), media.Description, false},
		{codec.Audio, kind("description") + kind("commentary"), media.Description, false},
		{codec.Audio, kind("commentary") + kind("dub"), media.Commentary, false},
		{codec.Audio, kind("caption"), media.Programme, false},
		{sampletable.Text, kind("commentary") + kind("caption"), media.Programme, true},
		{sampletable.Text, newBox("tagc", "public.accessibility.describes-music-and-sound"), media.Programme, true},
	} {
		got := track{Track: &sampletable.Track{Kind: test.kind}}
		if got.readRoles(box(test.udta)); got.Purpose != test.purpose || got.SDH != test.sdh {
			t.Errorf("%s with %q: purpose %d, SDH %t", test.kind, test.udta, got.Purpose, got.SDH)
		}
	}
}

func TestAHandlersNameIsATitleOnlyIfAPersonChoseIt(t *testing.T) {
	handler := func(name string) string { return newBox("mdia", newBox("hdlr", zeros(24), name)) }
	for _, name := range []string{
		"", "SoundHandler\x00", "SoundHandle", "\x10Core Media Audio", "\x19Apple Sound Media Handler", "GPAC ISO Audio Handler",
		"ISO Media file produced by Google Inc. Created on: 01/01/2020.", "L-SMASH Audio Handler", "\tGoPro AAC  ", "Stereo", "soun",
		"film.aac#audio:lang=en", "Track 2", "#Mainconcept MP4 Sound Media Handler", "VideoLAN 3.0.18", "Alias Data Handler", "\xFF\xFE",
		"\x1CGestionnaire de m\x8Edia son Apple", "AudioTrack",
	} {
		if got := audioTitle(box(handler(name))); got != "" {
			t.Errorf("%q gives the title %q", name, got)
		}
	}
	for trak, want := range map[string]string{
		handler("Director's commentary\x00"): "Director's commentary",
		handler("\x09Français"):              "Français",
		handler("日本語\x00"):                   "日本語",
		handler("English 5.1\x00"):           "English 5.1",
		handler("Dub") + newBox("udta", newBox("titl", zeros(6), "\xFE\xFF\x00\xC9\x00t\x00\xE9\x00\x00")): "Été",
	} {
		if got := audioTitle(box(trak)); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
