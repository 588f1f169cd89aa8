package playback

import (
	"bytes"
	"image"
	"image/jpeg"
	"math"
	"net/http"
	"strings"
	"testing"

	"golang.org/x/image/draw"

	"origin/internal/config"
	"origin/internal/origintest"
	"origin/internal/tooltest"
)

// A scrub is what web/judge/thumbnails.js takes.
type scrub struct {
	URL        string    `json:"url"`
	Storyboard string    `json:"storyboard"`
	Times      []float64 `json:"times"`
}

type tile struct {
	URL                 string
	X, Y, Width, Height int
}

// sample fetches a tile's sheet, and reduces the tile as the judge does a video's picture.
func (ti *tile) sample(t *testing.T) sample {
	t.Helper()
	sheet, err := jpeg.Decode(bytes.NewReader(origintest.Get(t, ti.URL).Want(t, http.StatusOK).Body))
	if err != nil {
		t.Fatal(err)
	}
	grid := image.NewRGBA(image.Rect(0, 0, gridColumns, gridRows))
	draw.NearestNeighbor.Scale(grid, grid.Rect, sheet, image.Rect(ti.X, ti.Y, ti.X+ti.Width, ti.Y+ti.Height), draw.Src, nil)
	return sample{Pixels: grid.Pix}
}

func TestPlayersWithAStoryboard(t *testing.T) {
	o := origintest.Start(t, func(c *config.Config) { c.Derive.FFmpeg = tooltest.Tool(t, "ffmpeg") })
	j := newJudge(t)
	// Null packets, and sound, make the key frames so small a part of these that each has a tile.
	periods := recipe{rateChange.title, func(s studio, name string) {
		rateChange.make(s, name)
		s.write(name, append(s.read(name), strings.Repeat("\x47\x1F\xFF\x10"+strings.Repeat("\xFF", 184), 2000)...))
	}}.produce(t, o)
	sheets := recipe{title{name: "sheets.mp4"}, encoded(bars(span{0, 40}, "160x90", "2"), audio(span{0, 40}), h264, "-g 2", aac, "-b:a 96k")}.produce(t, o)

	type scene struct {
		name, key, query string
		start            float64
		times            []float64
	}
	scenes := []scene{
		{"whole", sheets.key, "", 0, []float64{0, 7.5, 24.9, 25.1, 39.5}},
		{"clip", sheets.key, "?start=9&end=38", 9, []float64{0, 15.5, 28.5}},
		{"periods", periods.key, "", 0, []float64{1, 7, 9, 13}},
	}
	sideBySide(t, scenes, func(s scene) string { return s.name }, func(t *testing.T, s scene) {
		at := func(folder, name string) string { return o.Public + folder + s.key + name + s.query }
		for _, asked := range []scrub{
			{URL: at("/dash/", "/manifest.mpd")},
			{URL: at("/hls/", "/cmaf.m3u8")},
			{URL: at("/hls/", "/master.m3u8"), Storyboard: at("/image/", "/storyboard.vtt")},
		} {
			var found struct {
				Tiles []*tile
				Error string
			}
			asked.Times = s.times
			if j.browsers[chromium].run(t, job{Scrub: &asked}, &found); found.Error != "" {
				t.Fatalf("%+v: %s", asked, found.Error)
			}
			for i, time := range s.times {
				if found.Tiles[i] == nil {
					t.Fatalf("%+v has no thumbnail at %v s", asked, time)
				}
				got := found.Tiles[i].sample(t)
				if shown := barCard.time(got); math.Abs(shown-s.start-time) > 1 || got.corners() != barCard.corners {
					t.Errorf("%+v shows %v s and %s at %v s, in %+v", asked, shown, got.corners(), time, found.Tiles[i])
				}
			}
		}
	})
	sideBySide(t, []string{"hlsjs", "dashjs"}, strings.Clone, func(t *testing.T, player string) {
		j.wantNoFaults(t, periods, viewing{Player: player, URL: periods.url(o, player), From: 7})
	})
}
