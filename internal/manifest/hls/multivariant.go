package hls

import (
	"fmt"
	"slices"
	"strings"

	"origin/internal/manifest"
)

// Options say how a multivariant playlist addresses its tracks.
type Options struct {
	// SegmentURLs gives each segment a URL, in place of a byte range.
	SegmentURLs bool
	// Redundant has the primary stream first, then the backups that a player fails
	// over to. If it is empty there is one stream, with relative URIs.
	Redundant []RedundantStream
	// Chapters is the URI of the title's chapters, if it has any.
	Chapters string
}

// A RedundantStream is one location of all of a title's playlists.
type RedundantStream struct {
	Folder string // begins every URI: the URL of the title's folder, or nothing
	Query  string // ends every URI
}

type multivariant struct {
	*manifest.Presentation
	Options
	subtitles []*manifest.Track

	// These are the variants being written, which share their audio.
	rungs, audio []*manifest.Track
	names        map[*manifest.Track]string // of the audio

	location RedundantStream // the one being written
	suffix   string          // of its groups' ids
	buf      []byte
}

// Multivariant returns the playlist that lists a presentation's tracks.
func Multivariant(presentation *manifest.Presentation, o Options) []byte {
	p := multivariant{Presentation: presentation, Options: o, buf: []byte(header(presentation.Periods != nil))}
	p.subtitles = p.WithRole(manifest.Subtitles)
	rungs := p.WithRole(manifest.Main)
	if !slices.ContainsFunc(rungs, func(t *manifest.Track) bool { return t.Video != nil && t.Video.OpenGOP }) {
		p.printf("#EXT-X-INDEPENDENT-SEGMENTS\n")
	}
	if slices.ContainsFunc(rungs, func(t *manifest.Track) bool { return t.Video != nil && t.Video.Captions }) {
		p.printf(`#EXT-X-MEDIA:TYPE=CLOSED-CAPTIONS,GROUP-ID="captions",NAME="Captions",INSTREAM-ID="CC1"` + "\n")
	}
	if p.Presentation.Chapters && o.Chapters != "" {
		p.printf(`#EXT-X-SESSION-DATA:DATA-ID="origin.chapters",VALUE=%s`+"\n", quote(o.Chapters))
	}
	offered := slices.DeleteFunc(rungs, func(t *manifest.Track) bool { return t.Withheld })
	p.sessionKeys()
	if len(p.Redundant) == 0 {
		p.Redundant = []RedundantStream{{}}
	}
	for i, location := range p.Redundant {
		if p.location = location; i > 0 {
			p.suffix = fmt.Sprintf("-backup%d", i)
		}
		p.subtitleRenditions()
		if !slices.ContainsFunc(p.Tracks, func(t manifest.Track) bool { return t.Paired }) {
			p.allVariants(offered, p.suffix)
			continue
		}
		for n, t := range offered {
			p.allVariants(offered[n:n+1], fmt.Sprintf("-%d%s", t.Source+1, p.suffix))
		}
	}
	p.location = p.Redundant[0]
	for _, t := range offered {
		p.iFrames(t)
	}
	p.imageStream()
	return p.buf
}

// allVariants lists some rungs once for each group of their audio, since a player ignores
// a variant unless it can play every codec in it.
func (p *multivariant) allVariants(rungs []*manifest.Track, suffix string) {
	p.rungs, p.audio = rungs, p.AudioOf(rungs[0])
	p.names = audioNames(p.audio)
	switch {
	case len(p.audio) > 0 && p.audio[0].Role == manifest.AlternateAudio:
		for _, group := range audioGroups(p.audio) {
			p.variants(group.id+suffix, group.tracks)
		}
	case len(p.audio) > 1:
		p.muxedVariants()
	default:
		p.variants("", nil)
	}
}

// muxedVariants is for variants that have audio of their own. If some alternate audio is in
// another codec, they are listed once without that, and once more with everything.
func (p *multivariant) muxedVariants() {
	alike := p.audioIn(p.audio[0].Audio.RFC6381)
	p.variants("audio"+p.suffix, alike)
	if len(alike) < len(p.audio) {
		p.variants("all-audio"+p.suffix, p.audio)
		p.aacVariants()
	}
}

// aacVariants offers the video with only the alternate AAC, to a player that
// cannot decode the muxed AC-3 and so ignores every other variant.
//
// Their CODECS leave out the AC-3 that the segments still hold, against the RFC:
// a player takes its audio from the group, and passes over that track. They come
// last and have no default, so a player that decodes AC-3 prefers the others.
//
// E-AC-3 would gain nothing, since hls.js fails on any segment that declares it.
func (p *multivariant) aacVariants() {
	if first := p.audio[0]; first.Role != manifest.MuxedAudio || first.Video == nil || first.Audio.RFC6381 != "ac-3" {
		return
	}
	if aac := p.audioIn("mp4a.40.2"); len(aac) > 0 {
		p.variants("aac-audio"+p.suffix, aac)
	}
}

// audioIn returns the audio tracks of one codec.
func (p *multivariant) audioIn(codec string) []*manifest.Track {
	return slices.DeleteFunc(slices.Clone(p.audio), func(t *manifest.Track) bool { return family(t.Audio.RFC6381) != family(codec) })
}

func (p *multivariant) printf(format string, args ...any) {
	p.buf = fmt.Appendf(p.buf, format, args...)
}

// uri returns the URI of the playlist of a media file.
func (p *multivariant) uri(version string, f manifest.File) string {
	f.Playlist, f.Clip, f.SegmentURLs = true, p.Clip, p.SegmentURLs && !f.IsSubtitles() && f.CMAF == 0
	return p.location.Folder + version + "/" + f.String() + p.location.Query
}

// trackURI is uri for video and audio, which share one target duration (6.2.4).
func (p *multivariant) trackURI(t *manifest.Track) string {
	f := t.File
	if t.TargetDuration() < p.TargetDuration {
		f.Target = p.TargetDuration
	}
	return p.uri(t.Version, f)
}

// variants lists an audio group, which may be empty, and each variant with it.
func (p *multivariant) variants(group string, audio []*manifest.Track) {
	p.audioRenditions(group, audio)
	for _, t := range p.rungs {
		p.variant(t, group, audio)
	}
}

// variant lists a Main track (4.3.4.2).
func (p *multivariant) variant(main *manifest.Track, group string, audio []*manifest.Track) {
	var codecs []string
	if main.Video != nil {
		codecs = append(codecs, main.Video.RFC6381)
	}
	replaced := len(audio) > 0 && p.audio[0].Role == manifest.MuxedAudio && audio[0] != p.audio[0] // the group leaves out the muxed audio
	if main.Audio != nil && !replaced {
		codecs = append(codecs, main.Audio.RFC6381)
	}
	// hls.js drops packed audio from a variant that names any audio codec.
	unnamed := slices.ContainsFunc(audio, func(t *manifest.Track) bool { return t.File.Kind == manifest.Packed })
	var extraPeak, extraAverage int64
	for _, t := range audio {
		if t.Role == manifest.MuxedAudio {
			continue
		}
		if !unnamed && !slices.Contains(codecs, t.Audio.RFC6381) {
			codecs = append(codecs, t.Audio.RFC6381)
		}
		s := p.Clip.Of(t)
		extraPeak, extraAverage = max(extraPeak, s.PeakBitrate()), max(extraAverage, s.AverageBitrate())
	}

	s := p.Clip.Of(main)
	p.printf("#EXT-X-STREAM-INF:BANDWIDTH=%d,AVERAGE-BANDWIDTH=%d,CODECS=%s",
		s.PeakBitrate()+extraPeak, s.AverageBitrate()+extraAverage, quote(strings.Join(codecs, ",")))
	if video := main.Video; video != nil {
		p.picture(main)
		if rate := main.FrameRate(); rate > 0 {
			p.printf(",FRAME-RATE=%.3f", rate)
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
	p.printf("\n%s\n", p.trackURI(main))
}

// iFrames lists a Main track's key frames (4.3.4.3).
func (p *multivariant) iFrames(t *manifest.Track) {
	s := p.Clip.Of(t).KeyFrames()
	if t.Video == nil || len(s.Segments) == 0 {
		return
	}
	p.printf("#EXT-X-I-FRAME-STREAM-INF:BANDWIDTH=%d,AVERAGE-BANDWIDTH=%d,CODECS=%s",
		s.PeakBitrate(), s.AverageBitrate(), quote(t.Video.RFC6381))
	p.picture(t)
	f := t.File
	f.Kind = manifest.IFrames
	p.printf(",URI=%s\n", quote(p.uri(t.Version, f)))
}

// picture gives the resolution and the dynamic range of a track's video.
func (p *multivariant) picture(main *manifest.Track) {
	t := main.Video
	if main.HasInit() && t.Display.DolbyVision != "" {
		p.printf(",SUPPLEMENTAL-CODECS=%s", quote(t.Display.DolbyVision))
	}
	if t.Width > 0 && t.Height > 0 {
		p.printf(",RESOLUTION=%dx%d", t.Width, t.Height)
	}
	if t.Range == "PQ" || t.Range == "HLG" {
		p.printf(",VIDEO-RANGE=%s", t.Range)
	}
}
