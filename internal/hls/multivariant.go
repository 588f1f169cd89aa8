package hls

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"origin/internal/media"
	"origin/internal/media/codec"
)

// A Title is what a multivariant playlist offers, and how.
type Title struct {
	Variants []Variant // at least one, in the order to list them
	Sidecars []Subtitles

	Clip        Clip
	SegmentURLs bool
	// The first pathway is the one to take, and any others are backups, for a
	// player that it has failed. With none there is one, with relative URIs.
	Pathways []Pathway
}

// A Pathway is one way to all of a title's playlists.
type Pathway struct {
	Folder string // begins every URI: the URL of the title's folder, or nothing
	Query  string // ends every URI
}

// A Variant is one source. Its files lie in a folder named for its version.
type Variant struct {
	Version string
	Index   *media.Index
	// Withheld leaves out its video. Its alternate audio and texts are still offered.
	Withheld bool
}

// Bandwidths returns the highest BANDWIDTH with which each variant is listed.
func (t Title) Bandwidths() []int64 {
	var audio int64
	streams := t.dubbed().Index.Streams
	for i := 1; i < len(streams); i++ {
		audio = max(audio, t.Clip.of(&streams[i]).PeakBitrate())
	}
	all := make([]int64, len(t.Variants))
	for i, v := range t.Variants {
		all[i] = t.Clip.of(&v.Index.Streams[0]).PeakBitrate() + audio
	}
	return all
}

// dubbed returns the variant whose alternate audio they all use.
func (t Title) dubbed() Variant { return t.richest(func(x *media.Index) int { return len(x.Streams) }) }

// offered returns the variants that are not withheld.
func (t Title) offered() []Variant {
	return slices.DeleteFunc(slices.Clone(t.Variants), func(v Variant) bool { return v.Withheld })
}

// richest returns the first variant that has the most of something.
func (t Title) richest(count func(*media.Index) int) Variant {
	return slices.MaxFunc(t.Variants, func(a, b Variant) int { return cmp.Compare(count(a.Index), count(b.Index)) })
}

func (t Title) anyVideo(has func(*media.Track) bool) bool {
	return slices.ContainsFunc(t.Variants, func(v Variant) bool { return v.video() != nil && has(v.video()) })
}

func (v Variant) video() *media.Track { return v.Index.Streams[0].Track(codec.Video) }

// Multivariant returns the playlist that names a title's streams.
func Multivariant(t Title) []byte {
	p := multivariant{Title: t, dubbed: t.dubbed(), subtitles: subtitlesOf(t), buf: []byte(header)}
	for _, v := range t.Variants {
		for i := range v.Index.Streams {
			p.target = max(p.target, v.Index.Streams[i].TargetDuration())
		}
	}
	if !t.anyVideo(func(t *media.Track) bool { return t.OpenGOP }) {
		p.printf("#EXT-X-INDEPENDENT-SEGMENTS\n")
	}
	if t.anyVideo(func(t *media.Track) bool { return t.Captions }) {
		p.printf(`#EXT-X-MEDIA:TYPE=CLOSED-CAPTIONS,GROUP-ID="captions",NAME="Captions",INSTREAM-ID="CC1"` + "\n")
	}
	pathways := t.Pathways
	if len(pathways) == 0 {
		pathways = []Pathway{{}}
	}
	for i, way := range pathways {
		if p.pathway = way; i > 0 {
			p.suffix = fmt.Sprintf("-backup%d", i)
		}
		p.subtitleRenditions()
		p.allVariants()
	}
	p.pathway = pathways[0]
	for _, v := range t.offered() {
		p.iFrames(v)
	}
	return p.buf
}

// allVariants offers them with each group of audio that they need.
//
// A player ignores a variant unless it can play every codec in it. So if some
// alternate audio is in another codec than the main audio, the variants are
// listed once without that, and once more with everything.
func (p *multivariant) allVariants() {
	var all, alike []int
	for i := range p.dubbed.Index.Streams {
		if t := p.audio(i); t != nil {
			if all = append(all, i); t.RFC6381 == p.audio(all[0]).RFC6381 {
				alike = append(alike, i)
			}
		}
	}
	switch {
	case len(all) <= 1:
		p.variants("", nil)
	case len(alike) == len(all):
		p.variants("audio"+p.suffix, all)
	default:
		p.variants("audio"+p.suffix, alike)
		p.variants("all-audio"+p.suffix, all)
		p.aacVariants(all)
	}
}

// aacVariants offers the video with only the alternate AAC, to a player that
// cannot decode the main stream's AC-3 and so ignores every other variant.
//
// Their CODECS leave out the AC-3 that the segments still hold, against the RFC:
// a player takes its audio from the group, and passes over that track. They come
// last and have no default, so a player that decodes AC-3 prefers the others.
//
// E-AC-3 would gain nothing, since hls.js fails on any segment that declares it.
func (p *multivariant) aacVariants(all []int) {
	if main := p.audio(0); main == nil || p.dubbed.video() == nil || main.RFC6381 != "ac-3" {
		return
	}
	aac := slices.DeleteFunc(slices.Clone(all), func(i int) bool { return p.audio(i).RFC6381 != "mp4a.40.2" })
	if len(aac) > 0 {
		p.variants("aac-audio"+p.suffix, aac)
	}
}

type multivariant struct {
	Title
	dubbed    Variant
	target    time.Duration // of every stream (6.2.4)
	subtitles []Subtitles
	pathway   Pathway // that is being written
	suffix    string  // of its groups
	buf       []byte
}

func (p *multivariant) printf(format string, args ...any) {
	p.buf = fmt.Appendf(p.buf, format, args...)
}

func (p *multivariant) uri(version string, f File) string {
	f.Playlist, f.Clip, f.SegmentURLs = true, p.Clip, p.SegmentURLs && !f.IsSubtitles()
	return p.pathway.Folder + version + "/" + f.String() + p.pathway.Query
}

func (p *multivariant) streamURI(v Variant, stream int) string {
	f := File{N: int64(stream)}
	if v.Index.Streams[stream].TargetDuration() < p.target {
		f.Target = p.target
	}
	return p.uri(v.Version, f)
}

// variants offers each with the audio of some streams, as a group if it is named.
func (p *multivariant) variants(group string, audio []int) {
	for _, stream := range audio {
		p.audioRendition(group, stream)
	}
	for _, v := range p.offered() {
		p.variant(v, group, audio)
	}
}

// variant offers a main stream (4.3.4.2).
func (p *multivariant) variant(v Variant, group string, audio []int) {
	main := p.Clip.of(&v.Index.Streams[0])
	var codecs []string
	if t := v.video(); t != nil {
		codecs = append(codecs, t.RFC6381)
	}
	replaced := len(audio) > 0 && audio[0] > 0 && p.audio(0) != nil // the group leaves out the main audio
	if t := main.Track(codec.Audio); t != nil && !replaced {
		codecs = append(codecs, t.RFC6381)
	}
	var extraPeak, extraAverage int64
	for _, i := range audio {
		if i == 0 {
			continue
		}
		if name := p.audio(i).RFC6381; !slices.Contains(codecs, name) {
			codecs = append(codecs, name)
		}
		s := p.Clip.of(&p.dubbed.Index.Streams[i])
		extraPeak, extraAverage = max(extraPeak, s.PeakBitrate()), max(extraAverage, s.AverageBitrate())
	}

	p.printf("#EXT-X-STREAM-INF:BANDWIDTH=%d,AVERAGE-BANDWIDTH=%d,CODECS=%s",
		main.PeakBitrate()+extraPeak, main.AverageBitrate()+extraAverage, quote(strings.Join(codecs, ",")))
	if video := v.video(); video != nil {
		p.picture(video)
		if video.FrameRate > 0 {
			p.printf(",FRAME-RATE=%.3f", video.FrameRate)
		}
		if video.Captions {
			p.printf(`,CLOSED-CAPTIONS="captions"`)
		}
	}
	if group != "" {
		p.printf(",AUDIO=%s", quote(group))
	}
	if len(p.subtitles) > 0 {
		p.printf(`,SUBTITLES="subtitles%s"`, p.suffix)
	}
	p.printf("\n%s\n", p.streamURI(v, 0))
}

func (p *multivariant) picture(t *media.Track) {
	if t.Width > 0 && t.Height > 0 {
		p.printf(",RESOLUTION=%dx%d", t.Width, t.Height)
	}
	if t.Range == "PQ" || t.Range == "HLG" {
		p.printf(",VIDEO-RANGE=%s", t.Range)
	}
}
