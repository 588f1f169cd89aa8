package hls

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"origin/internal/media"
	"origin/internal/media/codec"
)

// Multivariant returns the playlist that names a title's streams.
//
// A player ignores a variant unless it can play every codec in it. So if some
// alternate audio is in another codec than the main audio, the first variant
// leaves that out, and a second one offers everything.
func Multivariant(x *media.Index, playlistURI func(stream int) string) []byte {
	p := multivariant{index: x, uri: playlistURI, buf: []byte(header)}
	video := x.Streams[0].Track(codec.Video)
	if video == nil || !video.OpenGOP {
		p.printf("#EXT-X-INDEPENDENT-SEGMENTS\n")
	}
	if video != nil && video.Captions {
		p.printf(`#EXT-X-MEDIA:TYPE=CLOSED-CAPTIONS,GROUP-ID="captions",NAME="Captions",INSTREAM-ID="CC1"` + "\n")
	}

	var all, alike []int
	for i := range x.Streams {
		if t := p.audio(i); t != nil {
			if all = append(all, i); t.RFC6381 == p.audio(all[0]).RFC6381 {
				alike = append(alike, i)
			}
		}
	}
	if len(alike) == len(all) {
		p.variant("audio", all, len(all) > 1)
	} else {
		p.variant("audio", alike, true)
		p.variant("all-audio", all, true)
	}
	return p.buf
}

type multivariant struct {
	index *media.Index
	uri   func(stream int) string
	buf   []byte
}

func (p *multivariant) printf(format string, args ...any) {
	p.buf = fmt.Appendf(p.buf, format, args...)
}

func (p *multivariant) audio(stream int) *media.Track {
	return p.index.Streams[stream].Track(codec.Audio)
}

// variant offers the main stream with the audio of some streams (4.3.4.2).
func (p *multivariant) variant(group string, audio []int, grouped bool) {
	main := &p.index.Streams[0]
	video := main.Track(codec.Video)
	var codecs []string
	if video != nil {
		codecs = append(codecs, video.RFC6381)
	}
	var extraPeak, extraAverage int64
	for _, i := range audio {
		if grouped {
			p.rendition(group, i)
		}
		if name := p.audio(i).RFC6381; !slices.Contains(codecs, name) {
			codecs = append(codecs, name)
		}
		if s := &p.index.Streams[i]; i > 0 {
			extraPeak, extraAverage = max(extraPeak, s.PeakBitrate()), max(extraAverage, s.AverageBitrate())
		}
	}

	p.printf("#EXT-X-STREAM-INF:BANDWIDTH=%d,AVERAGE-BANDWIDTH=%d,CODECS=%s",
		main.PeakBitrate()+extraPeak, main.AverageBitrate()+extraAverage, quote(strings.Join(codecs, ",")))
	if video != nil {
		p.videoAttributes(video)
	}
	if grouped {
		p.printf(",AUDIO=%s", quote(group))
	}
	p.printf("\n%s\n", p.uri(0))
}

func (p *multivariant) videoAttributes(t *media.Track) {
	if t.Width > 0 && t.Height > 0 {
		p.printf(",RESOLUTION=%dx%d", t.Width, t.Height)
	}
	if t.FrameRate > 0 {
		p.printf(",FRAME-RATE=%.3f", t.FrameRate)
	}
	if t.Range == "PQ" || t.Range == "HLG" {
		p.printf(",VIDEO-RANGE=%s", t.Range)
	}
	if t.Captions {
		p.printf(`,CLOSED-CAPTIONS="captions"`)
	}
}

// rendition offers a stream's audio (4.3.4.1). The main stream's has no URI,
// since it comes with the variant.
func (p *multivariant) rendition(group string, stream int) {
	t := p.audio(stream)
	name, first := p.name(stream)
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
		p.printf(",URI=%s", quote(p.uri(stream)))
	}
	p.printf("\n")
}

// name returns a name that no other stream's audio has, and whether this is the
// first in its language.
func (p *multivariant) name(stream int) (name string, first bool) {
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
