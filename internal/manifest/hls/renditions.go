package hls

import (
	"slices"
	"strings"
	"unicode"

	"origin/internal/manifest"
	"origin/internal/sidecar"
)

// audioRenditions lists a group of audio tracks (4.3.4.1). Muxed audio has no URI, since
// it comes with each variant. Of tracks with the same language and characteristics, only
// the default or else the first is AUTOSELECT (4.3.4.1.1).
func (p *multivariant) audioRenditions(group string, tracks []*manifest.Track) {
	if len(tracks) == 0 {
		return
	}
	preferred := p.defaultIn(tracks)
	chosen := map[sidecar.Label]bool{}
	if preferred != nil {
		chosen[traitsOf(preferred.Label)] = true
	}
	for _, t := range tracks {
		p.printf("#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID=%s,NAME=%s", quote(group), quote(p.names[t]))
		if t.Language != "" {
			p.printf(",LANGUAGE=%s", quote(t.Language))
		}
		if t == preferred {
			p.printf(",DEFAULT=YES")
		}
		if traits := traitsOf(t.Label); t == preferred || !chosen[traits] && !t.Commentary {
			chosen[traits] = true
			p.printf(",AUTOSELECT=YES")
		}
		if t.Description {
			p.printf(`,CHARACTERISTICS="public.accessibility.describes-video"`)
		}
		if t.Audio.Channels > 0 {
			p.printf(`,CHANNELS="%d"`, t.Audio.Channels)
		}
		if t.Role == manifest.AlternateAudio {
			p.printf(",URI=%s", quote(p.trackURI(t)))
		}
		p.printf("\n")
	}
}

// defaultIn returns the default of a group: the title's default, in whichever codec.
// If the group lacks that, it is its first track, unless variants have audio of their own.
func (p *multivariant) defaultIn(group []*manifest.Track) *manifest.Track {
	title := p.audio[max(slices.IndexFunc(p.audio, func(t *manifest.Track) bool { return t.Default }), 0)]
	i := slices.IndexFunc(group, func(t *manifest.Track) bool { return p.names[t] == p.names[title] })
	if i < 0 && p.audio[0].Role == manifest.MuxedAudio {
		return nil
	}
	return group[max(i, 0)]
}

// traitsOf returns what a player chooses a rendition by.
func traitsOf(l sidecar.Label) sidecar.Label {
	return sidecar.Label{Language: l.Language, Forced: l.Forced, SDH: l.SDH, Description: l.Description, Commentary: l.Commentary}
}

// subtitleRenditions lists the subtitles under distinct names. Of those with the
// same language and characteristics, only the first is AUTOSELECT (4.3.4.1.1).
func (p *multivariant) subtitleRenditions() {
	var names manifest.Names
	chosen, hasDefault := map[sidecar.Label]bool{}, false
	for _, s := range p.subtitles {
		p.printf(`#EXT-X-MEDIA:TYPE=SUBTITLES,GROUP-ID="subtitles%s",NAME=%s`, p.suffix, quote(names.Unique(s.DisplayName("Subtitles"))))
		if s.Language != "" {
			p.printf(",LANGUAGE=%s", quote(s.Language))
		}
		isDefault := s.Default && !hasDefault
		if isDefault {
			hasDefault = true
			p.printf(",DEFAULT=YES")
		}
		if traits := traitsOf(s.Label); isDefault || !chosen[traits] {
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
