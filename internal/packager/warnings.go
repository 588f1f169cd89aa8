package packager

import (
	"slices"
	"time"

	"origin/internal/media"
	"origin/internal/media/advice"
	"origin/internal/media/codec"
)

// longSegment is the duration beyond which starting and seeking are slow.
const longSegment = 20 * time.Second

// commonAAC names AAC-LC and the two versions of HE-AAC.
var commonAAC = []string{"mp4a.40.2", "mp4a.40.5", "mp4a.40.29"}

// reportSupport warns of a track that is served but that browsers may not play.
func reportSupport(w *advice.Warnings, t *media.Track) {
	switch {
	case t.Codec == codec.MPEG2Video:
		w.Add("browsers do not play %s; convert it with: %s", t.Name, advice.ConvertVideo)
	case t.Codec == codec.HEVC:
		w.Add("only some browsers play HEVC; for all, convert it with: %s", advice.ConvertVideo)
	case t.Codec == codec.H264 && (t.BitDepth > 8 || t.Chroma > 1):
		w.Add("only some browsers play H.264 beyond 8-bit 4:2:0; for all, convert it with: %s", advice.ConvertVideo)
	case t.Codec == codec.MPEGAudio && t.Name != "MP3":
		w.Add("only some browsers play %s; for all, convert it with: %s", t.Name, advice.ConvertAudio)
	case t.Name == "AAC" && (t.Channels == 0 || !slices.Contains(commonAAC, t.RFC6381)):
		w.Add("most browsers play AAC only as LC or HE, in a standard channel layout; convert it with: %s", advice.ConvertAudio)
	case t.Codec == codec.AC3, t.Codec == codec.EAC3:
		w.Add("only some browsers play %s; for all, convert it with: %s", t.Name, advice.ConvertAudio)
	}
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
		b.warnings.Add("%s: left out %s timed where there is nothing to play", v.Label(), advice.Count(n, "frame"))
	}
	v.finish(&b.warnings)
}

func (b *builder) reportTimeline(x *media.Index) {
	if jumps := b.segmenter.Notes.Jumps; jumps > 0 {
		b.warnings.Add("the timestamps jump in %s, which are closed up", advice.Count(jumps, "place"))
	}
	if x.Movie != nil && x.Movie.Timing.SoundMissing {
		b.warnings.Add("some of the audio is missing, and silence is played in its place")
	}
	if longest := x.Streams[0].TargetDuration(); longest > longSegment {
		b.warnings.Add("key frames are up to %v apart, so starting and seeking are slow; convert the video with: %s", longest, advice.AddKeyFrames)
	}
}
