package ladder

import (
	"fmt"
	"time"

	"origin/internal/media"
	"origin/internal/media/codec"
)

// cutSlack is a frame, by which renditions at different frame rates may differ.
const cutSlack = 45 * time.Millisecond

// A Profile is the little of a rendition's index that decides how well players switch to it.
type Profile struct {
	starts   []time.Duration // of its segments
	firstKey *time.Duration  // nil if the index has no movie
	audio    string
}

// ProfileOf keeps no reference to the index.
func ProfileOf(x *media.Index) Profile {
	p := Profile{audio: mainAudio(&x.Streams[0])}
	for _, s := range x.Streams[0].Segments {
		p.starts = append(p.starts, s.Start)
	}
	if x.Movie != nil {
		p.firstKey = new(x.Movie.FirstKey.Duration())
	}
	return p
}

// Compare returns what will disturb a player that switches from the first
// rendition of a ladder to another.
func Compare(first, other *media.Index) []string { return ProfileOf(first).Compare(ProfileOf(other)) }

// Compare is like the function, with p as the first rendition.
func (p Profile) Compare(other Profile) (warnings []string) {
	for i := range min(len(p.starts), len(other.starts)) {
		if x, y := p.starts[i], other.starts[i]; (x - y).Abs() > cutSlack {
			warnings = append(warnings, fmt.Sprintf("its key frames do not line up with the first rendition's: a segment starts at %.2f s, not %.2f s, "+
				"so players may stutter as they switch; encode them all with: -force_key_frames 'expr:gte(t,n_forced*2)'", y.Seconds(), x.Seconds()))
			break
		}
	}
	if x, y := p.firstKey, other.firstKey; x != nil && y != nil && (*x-*y).Abs() > 2*cutSlack {
		warnings = append(warnings, fmt.Sprintf("its first picture comes %.2f s after its start, and the first rendition's %.2f s, "+
			"so as CMAF they are out of step", y.Seconds(), x.Seconds()))
	}
	if p.audio != other.audio {
		warnings = append(warnings, fmt.Sprintf("it has %s and the first rendition has %s, so the sound changes as players switch", other.audio, p.audio))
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
