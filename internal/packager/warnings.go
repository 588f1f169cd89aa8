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
	case t.Name == "AAC" && (t.Channels == 0 || !slices.Contains([]string{"mp4a.40.2", "mp4a.40.5", "mp4a.40.29"}, t.RFC6381)):
		w.Add("most browsers play AAC only as LC or HE, in a standard channel layout; convert it with: %s", advice.ConvertAudio)
	case t.Kind() == codec.Audio && t.Name != "AAC" && t.Name != "MP3":
		w.Add("most browsers do not play %s in MPEG-TS; convert it with: %s", t.Name, advice.ConvertAudio)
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

// reportSilences warns of segments without audio in a stream that has some.
// hls.js sets up its decoders by the first segment, and then waits for both.
func (b *builder) reportSilences(s *streamBuilder) {
	audio, segments := s.Track(codec.Audio), s.Segments
	if s.Track(codec.Video) != nil {
		segments = segments[:len(segments)-1] // at the end, a player waits for nothing more
	}
	silent := func(span media.Span) bool { return !slices.Contains(s.audible[span.First:span.End], true) }
	if audio != nil && slices.ContainsFunc(segments, silent) {
		b.warnings.Add("%s is absent from whole segments, where players may stall or lose the sound; fill it in with: %s",
			audio.Label(), advice.FillAudio(s.Duration))
	}
}

func (b *builder) reportTimeline(main *media.Stream) {
	notes := b.segmenter.Notes
	if notes.Jumps > 0 {
		b.warnings.Add("the timestamps jump in %s, where players will see a discontinuity", advice.Count(notes.Jumps, "place"))
	}
	if video := main.Track(codec.Video); notes.Pictureless > 0 && video != nil {
		b.warnings.Add("%v of the audio has no video, and browsers may stall there; hold the picture with: %s",
			notes.Pictureless.Duration().Round(time.Second), advice.FillVideo(max(b.lead().Duration(), 0)+main.Duration, video.FrameRate))
	}
	if longest := main.TargetDuration(); longest > longSegment {
		b.warnings.Add("key frames are up to %v apart, so starting and seeking are slow; convert the video with: %s", longest, advice.AddKeyFrames)
	}
}
