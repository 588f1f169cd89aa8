package manifest_test

import (
	"strings"
	"testing"
	"time"

	"origin/internal/manifest"
	"origin/internal/media"
	"origin/internal/media/mediatest"
	"origin/internal/packager"
)

func sourceOf(t *testing.T, version string, o mediatest.Options) manifest.Source {
	t.Helper()
	x, err := packager.Build(media.Bytes(mediatest.MP4{}.Film(o)))
	if err != nil {
		t.Fatal(err)
	}
	return manifest.Source{Version: version, Index: x}
}

func TestAStoryboardTakesTheRungThatCostsLeast(t *testing.T) {
	high, low := sourceOf(t, "high", mediatest.Options{Bitrate: 400_000}), sourceOf(t, "low", mediatest.Options{Bitrate: 100_000})
	sound := sourceOf(t, "sound", mediatest.Options{NoVideo: true})
	if b := manifest.StoryboardOf(high, low, sound); b.Version != "low" {
		t.Errorf("it takes %s", b.Version)
	}
	if b := manifest.StoryboardOf(sound); b != nil {
		t.Errorf("audio has %+v", b)
	}
}

func TestAStoryboardsCuesCoverItsClipAndShowNoMore(t *testing.T) {
	whole := manifest.StoryboardOf(sourceOf(t, "v", mediatest.Options{Duration: 301 * time.Second, Bitrate: 60_000}))
	for _, clip := range []manifest.Clip{{}, {Start: 100 * time.Second, End: 250 * time.Second}, {Start: 200 * time.Second, End: time.Hour}} {
		b, within := whole.Of(clip), clip.Within(whole.Duration)
		if covered := time.Duration(len(b.Tiles)) * b.Interval; b.Duration != within.End-within.Start || covered < b.Duration || covered >= b.Duration+b.Interval {
			t.Errorf("%v has %d tiles of %v for %v", clip, len(b.Tiles), b.Interval, b.Duration)
		}
		for i, k := range b.Tiles {
			middle := within.Start + time.Duration(i)*b.Interval + b.Interval/2
			if k.Time < within.Start || k.Time >= within.End || (k.Time-middle).Abs() > b.Interval+2*time.Second {
				t.Errorf("in %v, the tile for %v shows %v", clip, middle, k.Time)
			}
		}
		text := string(b.WebVTT("../a&b/", "?q"))
		if strings.Count(text, " --> ") != len(b.Tiles) || !strings.Contains(text, "\n../a%26b/v/"+b.File(1).String()+"?q#xywh=0,0,") {
			t.Errorf("%v gives\n%s", clip, text)
		}
	}
	short := manifest.Clip{Start: 300500 * time.Millisecond, End: 301 * time.Second}
	if b, near := whole.Of(short), whole.Covering(short).Tiles; b != nil || len(near) != 1 || near[0] != whole.Tiles[len(whole.Tiles)-1] {
		t.Errorf("a clip with no key frame has %+v, and is covered by %v", b, near)
	}
}

func FuzzStoryboardFile(f *testing.F) {
	for _, name := range []string{"storyboard1.m3u8", "storyboard1_c0-1500_s12.jpg", "storyboard1_c9-1_s1.jpg", "storyboard1_s01.jpg", "storyboard1_c0-0.m3u8"} {
		f.Add(name)
	}
	x, _ := packager.Build(media.Bytes(mediatest.Film(mediatest.Options{})))
	whole := manifest.StoryboardOf(manifest.Source{Index: x})
	f.Fuzz(func(t *testing.T, name string) {
		file, ok := manifest.ParseStoryboardFile(name)
		if b := whole.Covering(file.Clip); ok && (b.File(file.Sheet).String() != name || len(b.Tiles) > len(whole.Tiles) || len(b.Sheet(file.Sheet)) > b.TilesPerSheet()) {
			t.Errorf("%s gives %+v", name, b)
		}
	})
}
