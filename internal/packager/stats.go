package packager

import (
	"origin/internal/media"
	"origin/internal/media/advice"
	"origin/internal/media/codec"
	"origin/internal/media/segment"
)

// trackStats describe a track from its samples.
type trackStats struct {
	media.Track

	first                 codec.Time // the PTS of the first sample
	lastDTS, lastDuration codec.Time
	key                   codec.Time // the PTS of the last key frame
	steps                 int64
	stepped               codec.Time // the sum of those steps between frames
	untimed               int
	imperfect             bool // some key frames are not clean starts
	opus                  *codec.Config
}

// configOf returns the config of the sample that a Splitter has just made.
func (v *trackStats) configOf(from codec.Splitter) *codec.Config {
	if v.Codec != codec.Opus {
		return from.Config()
	}
	if v.opus == nil { // only the container knows its channels
		v.opus = codec.OpusConfigOfDescriptor(v.OpusConfig)
	}
	return v.opus
}

// add counts a sample. from, unless nil, is the Splitter that has just made it.
func (v *trackStats) add(s *media.Sample, from codec.Splitter) {
	video := v.Kind() == codec.Video
	if from != nil && (v.Name == "" || video && s.Sync != codec.NonSync) {
		if f := from.Format(); v.Name == "" || f.Width*f.Height > v.Width*v.Height {
			v.Format = f
		}
	}
	if v.Samples++; v.Samples == 1 {
		v.first = s.PTS
	}
	v.Bytes += int64(s.Size)
	if !video {
		return
	}

	step := s.DTS.Sub(v.lastDTS)
	if v.Samples > 1 && step.Abs() <= max(8*v.lastDuration, segment.MaxGap) {
		v.steps++
		v.stepped += step
	}
	v.lastDTS, v.lastDuration = s.DTS, s.Duration

	switch leading := s.PTS.Sub(v.key); {
	case s.Sync != codec.NonSync:
		v.key = s.PTS
		v.imperfect = v.imperfect || s.Sync == codec.GradualRefresh
		v.OpenGOP = v.OpenGOP || s.Sync != codec.Key
	case leading < 0 && leading > -max(segment.MaxBackstep, 8*s.Duration):
		v.OpenGOP = true
	}
	v.Captions, v.Slices = v.Captions || s.Captions, max(v.Slices, s.Slices)
	if s.Untimed {
		v.untimed++
	}
}

// finish completes the Track, and warns of what may not play.
func (v *trackStats) finish(w *advice.Warnings, file advice.Source) {
	if v.stepped > 0 {
		// A few missing frames do not make the declared rate wrong.
		measured := float64(v.steps) * float64(codec.Second) / float64(v.stepped)
		if measured < 0.9*v.FrameRate || measured > 1.01*v.FrameRate {
			v.FrameRate = measured
		}
	}
	if v.Codec == codec.Opus && len(v.OpusConfig) > 1 && v.OpusConfig[1] <= 8 {
		v.Channels = int(v.OpusConfig[1])
	}

	reportSupport(w, &v.Track, file)
	if v.imperfect {
		w.Add("the video refreshes gradually instead of at key frames, so seeking may show damage or fail; convert it with: %s", file.ConvertVideo())
	}
	if v.untimed > 0 {
		w.Add("the video has %s without a timestamp, which browsers may show out of order; convert it with: %s",
			advice.Count(v.untimed, "reordered picture"), file.ConvertVideo())
	}
}
