package mp4

import (
	"testing"
	"time"

	"origin/internal/media/codec"
	"origin/internal/media/demux/sampletable"
	"origin/internal/media/mediatest"
)

func TestWhatAnEditListShows(t *testing.T) {
	type edits = []mediatest.Edit
	const s = time.Second
	for name, test := range map[string]struct {
		layout      mediatest.MP4
		from, until codec.Time
	}{
		"no list":    {},
		"no entries": {layout: mediatest.MP4{Edits: edits{}}},
		"trimmed":    {mediatest.MP4{Edits: edits{{Start: s, Duration: 2 * s}}}, 0, 2 * codec.Second},
		"delayed":    {mediatest.MP4{Edits: edits{{Start: -s, Duration: s}, {Start: s, Duration: 2 * s}}}, codec.Second, 3 * codec.Second},
		"no end":     {mediatest.MP4{Edits: edits{{Start: s}}}, 0, sampletable.NoEnd},
		"fragmented": {mediatest.MP4{Edits: edits{{Start: s, Duration: s}}, Fragmented: true}, 0, sampletable.NoEnd},
	} {
		for _, got := range read(t, test.layout.Film(mediatest.Options{Duration: 4 * s, Bitrate: 1})).Tracks {
			if got.ShownFrom != test.from || got.ShownUntil != test.until {
				t.Errorf("%s: the %s is shown from %d until %d, want %d and %d", name, got.Kind, got.ShownFrom, got.ShownUntil, test.from, test.until)
			}
		}
	}
}

func TestPrimingIsHidden(t *testing.T) {
	const priming = 1024 * codec.Second / 48000
	audio := read(t, encode(t, "a.m4a", "-map 1")).Tracks[0]
	for first := range audio.Frames.All() {
		if first.PTS != -priming || audio.ShownFrom != 0 || audio.ShownUntil != 2*codec.Second {
			t.Errorf("the sound starts at %d, and is heard from %d until %d", first.PTS, audio.ShownFrom, audio.ShownUntil)
		}
		return
	}
	t.Error("there are no frames")
}
