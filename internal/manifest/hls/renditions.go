package hls

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"origin/internal/manifest"
	"origin/internal/sidecar"
)

// audioRendition lists an audio track (4.3.4.1). Muxed audio has no URI, since it
// comes with each variant.
func (p *multivariant) audioRendition(group string, t *manifest.Track) {
	name, first := p.audioName(t)
	p.printf("#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID=%s,NAME=%s", quote(group), quote(name))
	if t.Language != "" {
		p.printf(",LANGUAGE=%s", quote(t.Language))
	}
	if t.Role == manifest.MuxedAudio {
		p.printf(",DEFAULT=YES")
	}
	if first {
		p.printf(",AUTOSELECT=YES")
	}
	if t.Audio.Channels > 0 {
		p.printf(`,CHANNELS="%d"`, t.Audio.Channels)
	}
	if t.Role == manifest.AlternateAudio {
		p.printf(",URI=%s", quote(p.trackURI(t)))
	}
	p.printf("\n")
}

// audioName returns a name that no other audio track has, and whether this is the
// first in its language.
func (p *multivariant) audioName(t *manifest.Track) (name string, first bool) {
	first = t == p.audio[slices.IndexFunc(p.audio, func(other *manifest.Track) bool { return other.Language == t.Language })]
	switch {
	case t.Language == "":
		return fmt.Sprintf("Audio %d", t.File.N+1), first
	case first:
		return t.Language, true
	default:
		return fmt.Sprintf("%s %d", t.Language, t.File.N+1), false
	}
}

// subtitleRenditions lists the subtitles under distinct names. Of those with the
// same language and characteristics, only the first is AUTOSELECT (4.3.4.1.1).
func (p *multivariant) subtitleRenditions() {
	named, chosen := map[string]bool{}, map[sidecar.Label]bool{}
	for _, s := range p.subtitles {
		name := quote(subtitleName(s.Label))
		for n := 2; named[name]; n++ {
			name = quote(fmt.Sprintf("%s %d", subtitleName(s.Label), n))
		}
		named[name] = true
		p.printf(`#EXT-X-MEDIA:TYPE=SUBTITLES,GROUP-ID="subtitles%s",NAME=%s`, p.suffix, name)
		if s.Language != "" {
			p.printf(",LANGUAGE=%s", quote(s.Language))
		}
		if traits := (sidecar.Label{Language: s.Language, Forced: s.Forced, SDH: s.SDH}); !chosen[traits] {
			chosen[traits] = true
			p.printf(",AUTOSELECT=YES")
		}
		if s.Forced {
			p.printf(",FORCED=YES")
		}
		if s.SDH {
			p.printf(`,CHARACTERISTICS="public.accessibility.transcribes-spoken-dialog,public.accessibility.describes-music-and-sound"`)
		}
		p.printf(",URI=%s\n", quote(p.uri(s.Version, s.File)))
	}
}

func subtitleName(s sidecar.Label) string {
	name := cmp.Or(strings.TrimSpace(s.Language+" "+s.Name), "Subtitles")
	if s.Forced {
		name += " (forced)"
	}
	if s.SDH {
		name += " (SDH)"
	}
	return name
}

// quote makes a quoted-string, which has no escapes. Characters that it cannot
// hold are dropped (4.1, 4.2).
func quote(s string) string {
	return `"` + strings.Map(func(r rune) rune {
		if r == '"' || !unicode.IsPrint(r) {
			return -1
		}
		return r
	}, s) + `"`
}
