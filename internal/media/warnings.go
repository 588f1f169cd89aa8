package media

import (
	"fmt"
	"slices"

	"origin/internal/media/codec"
)

// maxWarnings keeps a hopeless file from filling its index with complaints.
const maxWarnings = 64

// warnings is a list without repeats. No text from a source goes into it.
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
	case t.Kind() == codec.Audio && t.Name != "AAC" && t.Name != "MP3":
		w.add("most browsers do not play %s in MPEG-TS; convert it with: %s", t.Name, convertAudioCommand)
	}
}

// label names a track in a warning.
func (t *Track) label() string { return fmt.Sprintf("track %d (%s)", t.number+1, t.Codec) }

func count[T int | int64](n T, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
