package profile

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"golang.org/x/text/language"

	"origin/internal/derive/ffmpeg"
	"origin/internal/media"
)

const (
	audioBitrate = 160_000
	// maxGuessedChannels is the most for which ffmpeg assumes a layout that it can mix down.
	maxGuessedChannels = 8
)

// A track is a stream of the source that goes into an output.
type track struct {
	*ffmpeg.Stream
	copied bool
}

// audioFor returns the audio that a profile holds.
//
// Reading a file's audio means reading its video too. So a rung has audio of its own, unless
// the title's comes from an Audio profile.
func (s *Source) audioFor(p Profile) (tracks []track) {
	// A copy would lose a change of format, and turn a gap into one long frame.
	steady := s.index == nil || s.index.Movie != nil && len(s.index.Movie.Periods) == 1 && !s.index.Movie.Timing.SoundMissing && !s.jumps()
	for _, a := range s.audio {
		isAAC := a.Codec == "aac" && slices.Contains([]string{"LC", "HE-AAC", "HE-AACv2"}, a.Profile)
		plays := s.index != nil && soundPlays(s.index) && (isAAC || slices.Contains([]string{"mp3", "opus", "flac"}, a.Codec))
		switch {
		case p.Kind == Audio:
			tracks = append(tracks, track{a, s.index == nil && isAAC && a.Channels <= 2})
		case s.needsStandIn():
			tracks = append(tracks, track{a, steady && isAAC && a.Channels <= 2})
		case plays && steady:
			tracks = append(tracks, track{a, true})
		}
	}
	return tracks
}

// decoderArgs returns the input options that have a decoder of Dolby audio mix it down by
// itself. The filters then see no change of channels, at which ffmpeg would lose some samples.
func (s *Source) decoderArgs(t track) []string {
	switch {
	case t.copied || t.Codec != "ac3" && t.Codec != "eac3":
		return nil
	case s.tool.HasOption("downmix"):
		return []string{fmt.Sprint("-downmix:", t.Index), "stereo"}
	}
	return []string{fmt.Sprint("-request_channel_layout:", t.Index), "3"}
}

// audioArgs returns the options of an output's nth audio track.
func audioArgs(n int, t track, zero time.Duration) []string {
	option := func(name string) string { return fmt.Sprintf("-%s:a:%d", name, n) }
	args := slices.Concat([]string{"-map", fmt.Sprint("0:", t.Index)}, labelArgs(fmt.Sprint("a:", n), t.Stream))
	if t.copied {
		return append(args, option("c"), "copy")
	}
	filters := audioFilters(t.Start.Duration - zero)
	unnamed := t.Layout == "" || t.Layout == "unknown" || strings.Contains(t.Layout, " channels")
	if unnamed && t.Channels > maxGuessedChannels {
		filters = "pan=stereo|c0=c0|c1=c1," + filters // a master's first pair is its stereo mix
	}
	return append(args, option("c"), "aac", option("b"), fmt.Sprint(audioBitrate), option("filter"), filters)
}

// audioFilters makes stereo that starts at zero and follows the source's timestamps, with
// silence where the source has no sound. start is about when its sound begins.
//
// The resampler fills gaps, so the first 3 ms are moved to before zero, and cut off again with
// all else there. Its own first_pts would not do: ffmpeg builds the filters anew when the
// channels change, as they do in broadcasts, and it would fill from zero once more.
func audioFilters(start time.Duration) string {
	return fmt.Sprintf("asetnsamples=n=128:p=0,asetpts='if(eq(N,0)*lt(T,%s),(min(T,0)-1)/TB,PTS)',", seconds(start+time.Second)) +
		"aresample=48000:async=1:min_hard_comp=0.02:rematrix_maxval=1,aformat=sample_fmts=fltp:channel_layouts=stereo,atrim=start=0"
}

// labelArgs returns the options that keep a stream's language and title. ffmpeg keeps its
// flags, but MP4 takes only three-letter languages, and older versions write no title.
func labelArgs(specifier string, s *ffmpeg.Stream) (args []string) {
	set := func(key, value string) { args = append(args, "-metadata:s:"+specifier, key+"="+value) }
	if tag := media.LanguageTag(s.Tag("language")); tag != "" {
		base, _ := language.Make(tag).Base()
		set("language", base.ISO3())
	}
	for _, key := range []string{"title", "name"} {
		if title := media.Printable(s.Tag(key)); title != "" {
			set("title", title)
			set("handler_name", title)
			break
		}
	}
	return args
}
