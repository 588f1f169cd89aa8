package media

import "origin/internal/media/codec"

// A trackStats describes a track from its samples.
type trackStats struct {
	Track

	first     codec.Time // the PTS of the first sample
	last      moment
	key       codec.Time // the PTS of the last key frame
	steps     int64
	stepped   codec.Time // the sum of those steps between frames
	untimed   int
	imperfect bool // some key frames are not clean starts
}

// see takes a sample while the Splitter that made it, if one did, still
// describes it.
func (v *trackStats) see(s *sample, from codec.Splitter) {
	video := v.Kind() == codec.Video
	if from != nil && (v.Name == "" || video && s.Sync != codec.NonSync) {
		if f := from.Format(); v.Name == "" || f.Width*f.Height > v.Width*v.Height {
			v.Format = f
		}
	}
	if v.Samples++; v.Samples == 1 {
		v.first = s.PTS
	}
	v.Bytes += int64(s.size)
	if !video {
		return
	}

	step := s.DTS.Sub(v.last.dts)
	if v.Samples > 1 && step.Abs() <= max(8*v.last.duration, maxGap) {
		v.steps++
		v.stepped += step
	}
	v.last = moment{dts: s.DTS, duration: s.Duration}

	switch leading := s.PTS.Sub(v.key); {
	case s.Sync != codec.NonSync:
		v.key = s.PTS
		v.imperfect = v.imperfect || s.Sync == codec.GradualRefresh
		v.OpenGOP = v.OpenGOP || s.Sync != codec.Key
	case leading < 0 && leading > -max(maxBackstep, 8*s.Duration):
		v.OpenGOP = true
	}
	v.Captions = v.Captions || s.Captions
	if s.Untimed {
		v.untimed++
	}
}

// finish completes the Track, and warns of what may not play.
func (v *trackStats) finish(w *warnings) {
	if v.stepped > 0 {
		// A few missing frames do not make the declared rate wrong.
		measured := float64(v.steps) * float64(codec.Second) / float64(v.stepped)
		if measured < 0.9*v.FrameRate || measured > 1.01*v.FrameRate {
			v.FrameRate = measured
		}
	}
	if v.Codec == codec.Opus && v.opusConfig[1] <= 8 {
		v.Channels = int(v.opusConfig[1])
	}

	w.addSupport(&v.Track)
	if v.imperfect {
		w.add("the video refreshes gradually instead of at key frames, so seeking may show damage or fail; convert it with: %s", convertVideoCommand)
	}
	if v.untimed > 0 {
		w.add("the video has %s without a timestamp, which browsers may show out of order; convert it with: %s",
			count(v.untimed, "reordered picture"), convertVideoCommand)
	}
}
