package media

import (
	"fmt"
	"slices"
	"time"

	"origin/internal/media/codec"
)

const (
	// maxWarnings keeps a hopeless file from filling its index with complaints.
	maxWarnings = 64
	// longSegment is the duration beyond which starting and seeking are slow.
	longSegment = 20 * time.Second
)

// warnings is a list without repeats. Text from a source goes into it only
// escaped and cut short.
type warnings []string

func (w *warnings) add(format string, args ...any) {
	text := fmt.Sprintf(format, args...)
	if len(*w) >= maxWarnings {
		text = "there are more warnings than are kept"
	}
	if !slices.Contains(*w, text) {
		*w = append(*w, text)
	}
}

// addSupport warns of a track that is served but that browsers may not play.
func (w *warnings) addSupport(t *Track) {
	switch {
	case t.Codec == codec.MPEG2Video:
		w.add("browsers do not play %s; convert it with: %s", t.Name, convertVideoCommand)
	case t.Codec == codec.HEVC:
		w.add("only some browsers play HEVC; for all, convert it with: %s", convertVideoCommand)
	case t.Codec == codec.H264 && (t.BitDepth > 8 || t.Chroma > 1):
		w.add("only some browsers play H.264 beyond 8-bit 4:2:0; for all, convert it with: %s", convertVideoCommand)
	case t.Codec == codec.MPEGAudio && t.Name != "MP3":
		w.add("only some browsers play %s; for all, convert it with: %s", t.Name, convertAudioCommand)
	case t.Name == "AAC" && (t.Channels == 0 || t.RFC6381 != "mp4a.40.2"):
		w.add("most browsers play AAC only as LC or HE, in a standard channel layout; convert it with: %s", convertAudioCommand)
	case t.Kind() == codec.Audio && t.Name != "AAC" && t.Name != "MP3":
		w.add("most browsers do not play %s in MPEG-TS; convert it with: %s", t.Name, convertAudioCommand)
	}
}

// label names a track in a warning.
func (t *Track) label() string { return trackLabel(t.position, string(t.Codec)) }

func trackLabel(position int, content string) string {
	return fmt.Sprintf("track %d (%s)", position, content)
}

func count[T int | int64](n T, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

func (b *builder) reportTrack(i int) {
	v := &b.stats[i]
	switch n := b.segmenter.notes.dropped[i]; {
	case v.Samples == 0:
		v.Name = string(v.Codec)
		b.warnings.add("%s is declared but has no frames", v.label())
		return
	case n > 0 && v.Kind() == codec.Video:
		b.warnings.add("%s: left out %s with no key frame to start from", v.label(), count(n, "picture"))
	case n > 0:
		b.warnings.add("%s: left out %s timed where there is nothing to play", v.label(), count(n, "frame"))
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
	silent := func(span Span) bool { return !slices.Contains(s.audible[span.First:span.End], true) }
	if audio != nil && slices.ContainsFunc(segments, silent) {
		b.warnings.add("%s is absent from whole segments, where players may stall or lose the sound; fill it in with: %s",
			audio.label(), fillAudioCommand(s.Duration))
	}
}

func (b *builder) reportTimeline(main *Stream) {
	notes := b.segmenter.notes
	if notes.jumps > 0 {
		b.warnings.add("the timestamps jump in %s, where players will see a discontinuity", count(notes.jumps, "place"))
	}
	if video := main.Track(codec.Video); notes.pictureless > 0 && video != nil {
		b.warnings.add("%v of the audio has no video, and browsers may stall there; hold the picture with: %s",
			notes.pictureless.Duration().Round(time.Second), fillVideoCommand(max(b.lead().Duration(), 0)+main.Duration, video.FrameRate))
	}
	if longest := main.TargetDuration(); longest > longSegment {
		b.warnings.add("key frames are up to %v apart, so starting and seeking are slow; convert the video with: %s", longest, addKeysCommand)
	}
}
