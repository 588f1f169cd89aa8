package playback

import (
	"flag"
	"math"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"testing"

	"origin/internal/config"
	"origin/internal/origintest"
	"origin/internal/tooltest"
)

var examplesFlag = flag.Bool("examples", false, "also play the titles that ../shared/inputs/make writes, which takes minutes")

// greyCard is the examples' picture: red above, blue below, and between them a
// grey whose luma is 20 and 7 more for each second.
var greyCard = card{
	corners:   "red red blue blue",
	precision: 0.25,
	time: func(s sample) float64 {
		luma := 16 + float64(s.pixel(gridColumns/2, gridRows/2).G)*219/255
		return (luma - 20) / 7
	},
}

func steady(hertz float64) func(float64) float64 { return func(float64) float64 { return hertz } }

var usualExample = truth{card: greyCard, duration: 6, aspect: 160.0 / 96, picture: moving, hertz: steady(1000)}

// examples has the right result for each title, as the script states it.
var examples = []title{
	{name: "remux/portrait.mp4", want: truth{aspect: 96.0 / 160}},
	{name: "remux/portrait-hevc.mov", browser: firefox, want: truth{aspect: 96.0 / 160}},
	{name: "remux/anamorphic.mp4", want: truth{aspect: 16.0 / 9}},
	{name: "remux/vp9-opus.webm"},
	{name: "remux/av1.mp4"},
	{name: "remux/flac.mkv"},
	{name: "remux/h264-opus.mkv"},
	{name: "remux/eac3-aac.mkv"},
	{name: "remux/split", audio: "en"},
	{name: "remux/split-es", key: "remux/split", audio: "es", want: truth{hertz: steady(500)}},
	{name: "timing/rate-change.ts", want: truth{duration: 28}},
	{name: "timing/channel-change.ts", want: truth{duration: 28}},
	{name: "timing/joined.ts", subtitles: "en", want: truth{duration: 28, cues: map[string]span{"Early": {2, 4}, "Late": {20, 22}}}},
	{name: "timing/slides-one-gop.mp4", stills: true, want: truth{duration: 25, picture: slides(5)}},
	{name: "timing/slides.mp4", stills: true, want: truth{duration: 30, picture: slides(10)}},
	{name: "timing/screen.mp4", stills: true, want: truth{duration: 28, picture: stills(span{4.48, 13.04}, span{17.48, 24.04})}},
	{name: "timing/video-late.mp4", want: truth{duration: 28, picture: firstPictureAt(3)}},
	{name: "timing/audio-short.mp4", want: truth{duration: 28, hertz: silent(span{10, 29}, steady(1000))}},
	{name: "timing/audio-late.mp4", want: truth{duration: 28, hertz: silent(span{0, 8}, silent(span{20, 29}, steady(1000)))}},
	{name: "timing/audio-gap.mkv", want: truth{duration: 28, hertz: silent(span{10, 20}, steady(1000))}},
	{name: "transcode/pcm.mov"},
	{name: "transcode/eac3.mkv"},
	{name: "transcode/dts.mkv"},
	{name: "transcode/prores.mov"},
	{name: "transcode/xvid.avi"},
	{name: "transcode/vp8.webm"},
	{name: "transcode/mpeg2.ts"},
}

func TestExamples(t *testing.T) {
	if !*examplesFlag {
		t.Skip("this test runs with -examples")
	}
	script, archive := tooltest.Shared(t, "inputs/make"), t.TempDir()
	tooltest.Tool(t, "ffmpeg")
	if out, err := exec.CommandContext(t.Context(), script, archive).CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", script, err, out)
	}
	for _, folder := range []string{"remux", "timing", "transcode"} {
		files, _ := filepath.Glob(filepath.Join(archive, folder, "*"))
		for _, file := range files {
			name := path.Join(folder, filepath.Base(file))
			if path.Ext(name) != ".srt" && !slices.ContainsFunc(examples, func(ti title) bool { return ti.name == name }) {
				t.Errorf("the script writes %s, whose right result is not listed here", name)
			}
		}
	}

	o := origintest.Start(t, func(c *config.Config) {
		withFFmpeg(c)
		c.Archive.URL = archive
	})
	j := newJudge(t)
	sideBySide(t, examples, func(ti title) string { return path.Base(ti.name) }, func(t *testing.T, ti title) {
		ti.want = ti.want.or(usualExample)
		ti.middle = math.Floor(ti.want.duration * 0.6) // 16 s of 28, which is past each change of format
		if path.Dir(ti.name) == "transcode" {
			awaitPlaylist(t, o.MasterURL(ti.name), hasAAC)
		}
		j.playEverywhere(t, o, ti)
	})
}
