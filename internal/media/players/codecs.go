package players

import (
	"cmp"
	"fmt"

	"origin/internal/media"
	"origin/internal/media/advice"
	"origin/internal/media/codec"
)

// A player is a kind of player.
type player int

const (
	chrome player = iota
	firefox
	safari
	desktop
)

var names = [...]struct{ id, name string }{
	chrome:  {"chrome", "Chrome and Edge"},
	firefox: {"firefox", "Firefox"},
	safari:  {"safari", "Safari and Apple devices"},
	desktop: {"desktop", "ffmpeg, VLC and GStreamer"},
}

// A limit is what keeps a player from playing everywhere. The zero limit is none.
type limit struct {
	severity int
	reason   string
}

const (
	partial = iota + 1
	total
)

func some(reason string) limit { return limit{partial, reason} }
func no(reason string) limit   { return limit{total, reason} }

func bySeverity(a, b limit) int { return cmp.Compare(a.severity, b.severity) }

// limits are by player. In the tables, each reason follows the name of the codec.
type limits [len(names)]limit

func browsers(l limit) limits { return limits{chrome: l, firefox: l, safari: l} }

var (
	undecoded = no("is not decoded")
	notInTS   = no("does not play in MPEG-TS")
	unlisted  = some("is not in Apple's rules for HLS")
	dolby     = limits{chrome: some("plays in Edge on Windows, but not in Chrome"), firefox: undecoded}

	// usual has the limits of each codec in any container. All players take the others.
	usual = map[codec.ID]limits{
		codec.HEVC:       {chrome: some("needs a hardware decoder"), firefox: some("needs a decoder in the system")},
		codec.AV1:        {safari: some("needs a recent device")},
		codec.VP9:        {safari: unlisted},
		codec.MPEG2Video: browsers(undecoded),
		codec.AC3:        dolby,
		codec.EAC3:       dolby,
		codec.Opus:       {safari: unlisted},
	}
	// inTS has the further limits in MPEG-TS.
	inTS = map[codec.ID]limits{
		codec.HEVC: {safari: notInTS},
		codec.EAC3: {chrome: notInTS}, // hls.js fails on a segment that declares it
		codec.Opus: browsers(notInTS),
	}
	unusual = browsers(some("depends on the device and the version"))
)

func (t Track) limits() limits {
	if t.Unusual {
		return unusual
	}
	return usual[t.Codec]
}

func (t Track) limit(p player, container string) limit {
	l := t.limits()[p]
	if further := inTS[t.Codec][p]; container == TS && further.severity > l.severity {
		l = further
	}
	if l.severity > 0 {
		l.reason = t.label() + " " + l.reason
	}
	return l
}

func (t Track) label() string {
	switch {
	case t.Unusual && t.Codec == codec.H264:
		return "H.264 beyond 8-bit 4:2:0"
	case t.Unusual && t.Codec == codec.AAC:
		return "AAC other than LC or HE in a standard channel layout"
	}
	return t.Name
}

// BrowsersDecode returns how many of Chrome and Firefox, in their versions, decode a track.
func BrowsersDecode(source *media.Track) Support { return trackOf(source).inBrowsers() }

func (t Track) inBrowsers() Support {
	switch l := t.limits(); {
	case l == browsers(undecoded):
		return No
	case l[chrome].severity > 0, l[firefox].severity > 0:
		return Some
	}
	return Yes
}

// Warning returns the advice for a track that Chrome or Firefox may not decode, or "".
func Warning(source *media.Track, file advice.Source) string {
	label, adds, convert := trackOf(source).label(), advice.AddsAAC, file.ConvertAudio()
	if source.Kind() == codec.Video {
		adds, convert = advice.AddsLadder, file.ConvertVideo()
	}
	switch BrowsersDecode(source) {
	case No: // which only video is
		return fmt.Sprintf("browsers do not play %s; %s; convert it with: %s", label, advice.AddsH264, convert)
	case Some:
		return fmt.Sprintf("only some browsers play %s; %s; for all, convert it with: %s", label, adds, convert)
	}
	return ""
}
