package cmaf

import (
	"slices"
	"time"

	"origin/internal/media"
	"origin/internal/media/codec"
)

const (
	textTimescale = 1000
	// webVTT stands for the codec of subtitles, which no source's Config has.
	webVTT codec.ID = "WebVTT"
	// maxCuesAtOnce bounds a sample, since each repeats all the cues that show during it.
	maxCuesAtOnce = 8
)

// TextInit returns the initialization segment of WebVTT in MP4 (ISO/IEC 14496-30, 7).
func TextInit() []byte {
	config := codec.Config{Codec: webVTT, Record: "WEBVTT", Format: codec.Format{SampleRate: textTimescale}}
	return Init(&media.Track{Codec: webVTT}, &media.MovieTrack{Periods: []media.TrackPeriod{{Config: config}}}, 0, nil)
}

// TextFragment returns a fragment that lasts from zero to an end. The cues are in order of
// their starts. It has a sample for each stretch in which the same ones show.
func TextFragment(cues []media.Cue, end time.Duration) []byte {
	edges := []int64{0, end.Milliseconds()}
	for _, cue := range cues {
		edges = append(edges, min(cue.Start, end).Milliseconds(), min(cue.End, end).Milliseconds())
	}
	slices.Sort(edges)
	edges = slices.Compact(edges)

	var samples []sample
	var showing []media.Cue
	for i, at := range edges[:len(edges)-1] {
		showing = slices.DeleteFunc(showing, func(cue media.Cue) bool { return cue.End.Milliseconds() <= at })
		for ; len(cues) > 0 && cues[0].Start.Milliseconds() <= at; cues = cues[1:] {
			if cues[0].End.Milliseconds() > at && len(showing) < maxCuesAtOnce {
				showing = append(showing, cues[0])
			}
		}
		data := textSample(showing)
		samples = append(samples, sample{data: data, size: len(data), duration: edges[i+1] - at})
	}

	var b boxes
	b.header(webVTT.Kind(), 0, 0, samples, nil)
	for _, s := range samples {
		b = append(b, s.data...)
	}
	return b
}

func textSample(cues []media.Cue) (b boxes) {
	if len(cues) == 0 {
		b.whole("vtte", "")
	}
	for _, cue := range cues {
		b.box("vttc", func() {
			if cue.Settings != "" {
				b.whole("sttg", cue.Settings)
			}
			b.whole("payl", cue.Text)
		})
	}
	return b
}
