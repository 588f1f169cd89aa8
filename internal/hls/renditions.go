package hls

import (
	"cmp"
	"fmt"
	"strings"
	"unicode"

	"origin/internal/media"
	"origin/internal/media/codec"
)

// Subtitles are a rendition of text.
type Subtitles struct {
	Language, Name string
	Forced, SDH    bool
	N              int64 // as in a File

	kind    Kind
	version string // of the variant whose clock they follow
}

// audioRendition offers a stream's audio (4.3.4.1). The main stream's has no
// URI, since it comes with each variant.
func (p *multivariant) audioRendition(group string, stream int) {
	t := p.audio(stream)
	name, first := p.audioName(stream)
	p.printf("#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID=%s,NAME=%s", quote(group), quote(name))
	if t.Language != "" {
		p.printf(",LANGUAGE=%s", quote(t.Language))
	}
	if stream == 0 {
		p.printf(",DEFAULT=YES")
	}
	if first {
		p.printf(",AUTOSELECT=YES")
	}
	if t.Channels > 0 {
		p.printf(`,CHANNELS="%d"`, t.Channels)
	}
	if stream > 0 {
		p.printf(",URI=%s", quote(p.streamURI(p.dubbed, stream)))
	}
	p.printf("\n")
}

func (p *multivariant) audio(stream int) *media.Track {
	return p.dubbed.Index.Streams[stream].Track(codec.Audio)
}

// audioName returns a name that no other stream's audio has, and whether this
// is the first in its language.
func (p *multivariant) audioName(stream int) (name string, first bool) {
	language := p.audio(stream).Language
	first = true
	for i := range stream {
		first = first && (p.audio(i) == nil || p.audio(i).Language != language)
	}
	switch {
	case language == "":
		return fmt.Sprintf("Audio %d", stream+1), first
	case first:
		return language, true
	default:
		return fmt.Sprintf("%s %d", language, stream+1), false
	}
}

// subtitlesOf returns a title's sidecars, and then the texts of the variant that
// has most.
func subtitlesOf(t Title) (all []Subtitles) {
	for _, s := range t.Sidecars {
		s.kind, s.version = Sidecar, t.Variants[0].Version
		all = append(all, s)
	}
	v := t.richest(func(x *media.Index) int { return len(x.Texts) })
	for i, text := range v.Index.Texts {
		all = append(all, Subtitles{Language: text.Language, Name: text.Name, Forced: text.Forced, N: int64(i), kind: Text, version: v.Version})
	}
	return all
}

// subtitleRenditions offers them with names that differ, and lets a player choose
// by itself only among those that differ in what it goes by (4.3.4.1.1).
func (p *multivariant) subtitleRenditions() {
	named, chosen := map[string]bool{}, map[Subtitles]bool{}
	for _, s := range p.subtitles {
		name := quote(s.name())
		for n := 2; named[name]; n++ {
			name = quote(fmt.Sprintf("%s %d", s.name(), n))
		}
		named[name] = true
		p.printf(`#EXT-X-MEDIA:TYPE=SUBTITLES,GROUP-ID="subtitles%s",NAME=%s`, p.suffix, name)
		if s.Language != "" {
			p.printf(",LANGUAGE=%s", quote(s.Language))
		}
		if traits := (Subtitles{Language: s.Language, Forced: s.Forced, SDH: s.SDH}); !chosen[traits] {
			chosen[traits] = true
			p.printf(",AUTOSELECT=YES")
		}
		if s.Forced {
			p.printf(",FORCED=YES")
		}
		if s.SDH {
			p.printf(`,CHARACTERISTICS="public.accessibility.transcribes-spoken-dialog,public.accessibility.describes-music-and-sound"`)
		}
		p.printf(",URI=%s\n", quote(p.uri(s.version, File{Kind: s.kind, N: s.N})))
	}
}

func (s Subtitles) name() string {
	name := cmp.Or(strings.TrimSpace(s.Language+" "+s.Name), "Subtitles")
	if s.Forced {
		name += " (forced)"
	}
	if s.SDH {
		name += " (SDH)"
	}
	return name
}

// quote makes a quoted-string, which has no escapes: what it cannot hold is
// left out (4.1, 4.2).
func quote(s string) string {
	return `"` + strings.Map(func(r rune) rune {
		if r == '"' || !unicode.IsPrint(r) {
			return -1
		}
		return r
	}, s) + `"`
}
