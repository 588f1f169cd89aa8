package ladder

import (
	"fmt"
	"strings"
	"testing"
	"time"
)

func TestWhatIsALadder(t *testing.T) {
	// A file is its name, its seconds and its picture. Its rate goes by its height.
	for files, want := range map[string]string{
		"360p.mp4 60 640x360, 720p.ts 60.5 1280x720":                     "720p.ts 360p.mp4",
		"Film_800k.ts 60 640x360, film-1500kbps.ts 60 640x360":           "Film_800k.ts film-1500kbps.ts",
		"film.mov 60 1920x1080, film.low.mp4 60 640x480":                 "film.mov film.low.mp4",
		"a.ts 60 426x240, b.ts 60 1280x720, sound.m4a 60 0x0":            "b.ts a.ts",
		"S01E02.480p.mkv 60 854x480, S01E02.720p.mkv 60 1280x720":        "S01E02.720p.mkv S01E02.480p.mkv",
		"64k.m4a 60 0x0, 128k.m4a 60 0x0":                                "128k.m4a 64k.m4a",
		"720p.mp4 60 1280x720":                                           "720p.mp4",
		"film.mp4 60 1280x720":                                           "neither named",
		"01.mp4 60 1280x720, 02.mp4 60 1280x720":                         "neither named",
		"cats.720p.mp4 60 1280x720, dogs.480p.mp4 60 640x480":            "neither named",
		"ep1.mp4 60 640x360, ep2.mp4 60 1280x720":                        "episodes",
		"Show.S01E01.720p.mkv 60 1280x720, Show.S01E02.mkv 60 1920x1080": "episodes",
		"360p.mp4 60 640x360, 720p.mp4 62 1280x720":                      "differ in length by 2.0 s",
	} {
		var rungs []Rung
		for file := range strings.SplitSeq(files, ", ") {
			var r Rung
			var seconds float64
			if _, err := fmt.Sscanf(file, "%s %g %dx%d", &r.Key, &seconds, &r.Width, &r.Height); err != nil {
				t.Fatal(err)
			}
			r.Duration, r.Bandwidth = time.Duration(seconds*float64(time.Second)), int64(r.Height)
			rungs = append(rungs, r)
		}
		c, err := Compose(rungs, nil, nil)
		keys := c.Renditions
		if err == nil && strings.Join(keys, " ") != want || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %q and %v, want %q", files, keys, err, want)
		}
	}
}
