package packager

import (
	"cmp"
	"time"

	"origin/internal/media"
	"origin/internal/media/advice"
	"origin/internal/media/codec"
	"origin/internal/media/players"
)

// longSegment is the duration beyond which starting and seeking are slow.
const longSegment = 20 * time.Second

// reportSupport warns of a track that is served but that browsers may not play.
func reportSupport(w *advice.Warnings, t *media.Track, file advice.Source) {
	if warning := players.Warning(t, file); warning != "" {
		w.Add("%s", warning)
	}
}

// adviceOfTS describes MPEG-TS that has been scanned to the commands that repair it. ffmpeg
// numbers the audio tracks as the builder does only if it has all, of one program. So they
// are copied only if all play.
func (b *builder) adviceOfTS() (s advice.Source) {
	plays := !b.warnings.HasAudioLeftOut()
	for i := range b.stats {
		switch t := &b.stats[i].Track; t.Kind() {
		case codec.Video:
			s.Range = t.Range
		case codec.Audio:
			plays = plays && t.Codec != codec.LATM && players.BrowsersDecode(t) == players.Yes
			s.AudioPlays = []bool{plays}
		}
	}
	return s
}

func (b *builder) reportTrack(i int) {
	v := &b.stats[i]
	switch n := b.segmenter.Notes.Dropped[i]; {
	case v.Samples == 0:
		v.Name = string(v.Codec)
		b.warnings.Add("%s is declared but has no frames", v.Label())
		return
	case n > 0 && v.Kind() == codec.Video:
		b.warnings.Add("%s: left out %s with no key frame to start from", v.Label(), advice.Count(n, "picture"))
	case n > 0:
		b.warnings.Add("%s: left out %s timed where there is nothing to play, such as over 30 s before the first picture", v.Label(), advice.Count(n, "frame"))
	}
	v.finish(&b.warnings, b.advice)
}

func (b *builder) reportTimeline(x *media.Index) {
	if jumps := b.segmenter.Notes.Jumps; jumps > 0 {
		b.warnings.Add("the timestamps jump in %s, which are closed up", advice.Count(jumps, "place"))
	}
	if x.Movie != nil && x.Movie.Timing.SoundMissing {
		b.warnings.Add("some of the audio is missing, and silence is played in its place")
	}
	if longest := x.Streams[0].TargetDuration(); longest > longSegment {
		b.warnings.Add("key frames are up to %v apart, so starting and seeking are slow; convert the video with: %s", longest, b.advice.AddKeyFrames())
	}
}

// adviceOf describes an indexed source to the commands that repair it. An index does not say
// which tracks it lacks, so nothing is known of the audio.
func adviceOf(x *media.Index) advice.Source {
	video := x.Streams[0].Track(codec.Video)
	return advice.Source{Range: cmp.Or(video.Range, video.Display.Range), Subtitles: len(x.Texts) > 0}
}
