package ladder

import (
	"fmt"
	"time"

	"origin/internal/media"
	"origin/internal/media/codec"
)

// cutSlack is a frame, by which renditions at different frame rates may differ.
const cutSlack = 45 * time.Millisecond

// Compare returns what will disturb a player that switches from the first
// rendition of a ladder to another.
func Compare(first, other *media.Index) (warnings []string) {
	a, b := &first.Streams[0], &other.Streams[0]
	for i := range min(len(a.Segments), len(b.Segments)) {
		if x, y := a.Segments[i].Start, b.Segments[i].Start; (x - y).Abs() > cutSlack {
			warnings = append(warnings, fmt.Sprintf("its key frames do not line up with the first rendition's: a segment starts at %.2f s, not %.2f s, "+
				"so players may stutter as they switch; encode them all with: -force_key_frames 'expr:gte(t,n_forced*2)'", y.Seconds(), x.Seconds()))
			break
		}
	}
	if x, y := first.Movie, other.Movie; x != nil && y != nil && (x.FirstKey-y.FirstKey).Duration().Abs() > 2*cutSlack {
		warnings = append(warnings, fmt.Sprintf("its first picture comes %.2f s after its start, and the first rendition's %.2f s, "+
			"so as CMAF they are out of step", y.FirstKey.Duration().Seconds(), x.FirstKey.Duration().Seconds()))
	}
	if x, y := mainAudio(a), mainAudio(b); x != y {
		warnings = append(warnings, fmt.Sprintf("it has %s and the first rendition has %s, so the sound changes as players switch", y, x))
	}
	return warnings
}

func mainAudio(s *media.Stream) string {
	switch t := s.Track(codec.Audio); {
	case t == nil:
		return "no audio"
	case t.Language == "":
		return fmt.Sprintf("%v audio", t.Codec)
	default:
		return fmt.Sprintf("%v audio in %q", t.Codec, t.Language)
	}
}
