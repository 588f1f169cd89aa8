package hls

import (
	"fmt"
	"strings"
	"testing"

	"origin/internal/manifest"
	"origin/internal/media"
	"origin/internal/media/codec"
	"origin/internal/sidecar"
)

func TestEachAudioCodecHasAGroupThatItsDecoderCanPlay(t *testing.T) {
	const aac, he, ec3, opus = "mp4a.40.2", "mp4a.40.5", "ec-3", "opus"
	for _, c := range []struct{ tracks, want string }{
		{"en " + aac + ", de " + he, "audio-aac: English 0, Deutsch 1"},
		{"en " + aac + ", en " + aac, "audio-aac: English 0, English 2 1"},
		{"en " + ec3 + ", en " + aac, "audio-aac: English 1; audio-ec-3: English 0"},
		{"en " + ec3 + ", en " + aac + ", de " + aac, "audio-aac: English 1, Deutsch 2; audio-ec-3: English 0, Deutsch 2"},
		{"en " + aac + ", fr " + ec3, "audio-aac: English 0; audio-ec-3: English 0, Français 1"},
		{"en " + opus + ", fr " + ec3, "audio-opus: English 0; audio-ec-3: Français 1; audio-all: English 0, Français 1"},
	} {
		var audio []*manifest.Track
		for n, track := range strings.Split(c.tracks, ", ") {
			language, name, _ := strings.Cut(track, " ")
			audio = append(audio, &manifest.Track{
				Role: manifest.AlternateAudio, Source: n, Label: sidecar.Label{Language: language}, Audio: &media.Track{Format: codec.Format{RFC6381: name}},
			})
		}
		var groups []string
		for _, g := range audioGroups(audio) {
			var members []string
			for _, track := range g.tracks {
				members = append(members, fmt.Sprint(audioNames(audio)[track], " ", track.Source))
			}
			groups = append(groups, g.id+": "+strings.Join(members, ", "))
		}
		if got := strings.Join(groups, "; "); got != c.want {
			t.Errorf("%s:\ngot  %s\nwant %s", c.tracks, got, c.want)
		}
	}
}
