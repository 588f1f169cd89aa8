package players

import (
	"cmp"
	"slices"
	"strings"

	"github.com/dustin/go-humanize/english"

	"origin/internal/media/codec"
)

// The containers, as the setting hls.container names them.
const (
	TS   = "ts"
	CMAF = "cmaf"
)

// Support is how many players of a kind take a title.
type Support string

// The degrees of support.
const (
	Yes  Support = "yes"
	Some Support = "some" // it depends on the device or the version
	No   Support = "no"
)

// A Verdict says whether one kind of player takes a title.
type Verdict struct {
	Player  string  `json:"player"`
	Name    string  `json:"name"` // for people
	Support Support `json:"support"`
	Reason  string  `json:"reason,omitempty"` // unless that is Yes
}

// String gives the verdict as a line for a person.
func (v Verdict) String() string {
	if v.Reason == "" {
		return v.Name + ": " + string(v.Support)
	}
	return v.Name + ": " + string(v.Support) + " (" + v.Reason + ")"
}

// An Assessment says what a title's master.m3u8 gives, and who can play that.
type Assessment struct {
	Container string `json:"container"`
	// Reasons say why. There are none for MPEG-TS that plays rightly.
	Reasons []string  `json:"container_reasons,omitempty"`
	Players []Verdict `json:"players"`

	// These say which of the title's other links lead anywhere.
	HasTS, HasCMAF, HasDASH, HasChapters bool `json:"-"`
}

// Other returns the container to ask for if master.m3u8 cannot give the title, or else "".
func (a Assessment) Other() string {
	switch {
	case !a.HasTS && !a.HasCMAF:
	case a.Container == TS && !a.HasTS:
		return CMAF
	case a.Container == CMAF && !a.HasCMAF:
		return TS
	}
	return ""
}

// Gives says to a person what container is given, and why.
func (a Assessment) Gives() string {
	name, why := "MPEG-TS", english.WordSeries(a.Reasons, "and")
	if a.Container == CMAF {
		name = "CMAF"
	}
	if a.Container == TS && !a.HasTS || a.Container == CMAF && !a.HasCMAF {
		name = "nothing"
	}
	return name + ", since " + cmp.Or(why, "nothing calls for CMAF")
}

// Assess judges a title under a value of hls.container. It foretells the choice of
// playback.Chooser. The best track of each kind counts, as a player passes over the
// variants that it cannot decode.
func Assess(t Title, setting string) Assessment {
	a := Assessment{
		HasTS:       slices.ContainsFunc(t.inTS().Renditions, File.hasTS),
		HasCMAF:     slices.ContainsFunc(t.Renditions, File.hasCMAF),
		HasChapters: slices.ContainsFunc(t.Renditions, func(f File) bool { return f.Chapters }),
	}
	a.Container, a.Reasons = t.container(setting)
	a.HasDASH = a.HasCMAF
	for p, n := range names {
		l := t.inTS().limitInTS(player(p))
		if a.Container == CMAF {
			l = t.limitInCMAF(player(p))
		}
		a.Players = append(a.Players, Verdict{n.id, n.name, [...]Support{Yes, partial: Some, total: No}[l.severity], l.reason})
	}
	return a
}

func (t Title) container(setting string) (_ string, reasons []string) {
	if setting == TS || setting == CMAF {
		return setting, []string{"hls.container is " + setting}
	}
	if t.Uploaded != nil && slices.ContainsFunc(t.Renditions, File.hasCMAF) {
		return CMAF, []string{"it has derived tracks"}
	}
	t = t.inTS()
	if len(t.Dubs) > 0 {
		reasons = append(reasons, "it has separate audio files")
	}
	needed := len(t.Dubs) > 0
	for _, f := range t.Renditions {
		needed = needed || len(f.Faults) > 0 && f.hasCMAF()
		for _, fault := range f.Faults {
			if !slices.Contains(reasons, fault) {
				reasons = append(reasons, fault)
			}
		}
	}
	switch {
	case needed || !slices.ContainsFunc(t.Renditions, File.hasTS):
		return CMAF, reasons
	case len(reasons) > 0:
		return TS, []string{"it cannot be served as CMAF"}
	}
	return TS, nil
}

// limitInCMAF pairs any video with any audio that is offered: that of the dubs, and of a
// rung with the most tracks.
func (t Title) limitInCMAF(p player) limit {
	lacksCMAF := func(f File) bool { return !f.hasCMAF() }
	rungs := slices.DeleteFunc(slices.Clone(t.Renditions), lacksCMAF)
	if len(rungs) == 0 {
		return no("it cannot be served as CMAF; use ts.m3u8")
	}
	var video, first []Track
	for _, f := range rungs {
		video, first = append(video, f.tracks(codec.Video)...), append(first, f.Tracks[:min(len(f.Tracks), 1)]...)
	}
	if len(video) == 0 { // each variant is then a rung's first track
		return best(first, p, CMAF)
	}
	audio := slices.MaxFunc(rungs, func(a, b File) int { return cmp.Compare(len(a.Tracks), len(b.Tracks)) }).tracks(codec.Audio)
	for _, f := range slices.DeleteFunc(slices.Clone(t.Dubs), lacksCMAF) {
		audio = append(audio, f.Tracks...)
	}
	return worst(best(video, p, CMAF), best(audio, p, CMAF))
}

// limitInTS takes each rung with the audio that is muxed into it.
func (t Title) limitInTS(p player) limit {
	var rungs []limit
	for _, f := range t.Renditions {
		if !f.hasTS() {
			continue
		}
		video, audio := f.tracks(codec.Video), f.audioInTS()
		l := worst(best(video, p, TS), best(audio, p, TS), f.flawInTS())
		if len(audio) == 0 && (len(t.Dubs) > 0 || len(f.Tracks) > len(video)) {
			l = worst(l, no("it has no sound as MPEG-TS; use cmaf.m3u8"))
		}
		rungs = append(rungs, l)
	}
	if len(rungs) == 0 {
		return no("MPEG-TS cannot carry it; use cmaf.m3u8")
	}
	return slices.MinFunc(rungs, bySeverity)
}

// audioInTS returns the tracks that a player can start with. That is the first, except
// that a video with AC-3 is also offered with its AAC alone.
func (f File) audioInTS() []Track {
	audio := slices.DeleteFunc(f.tracks(codec.Audio), func(t Track) bool { return t.NoTS })
	if len(audio) == 0 || audio[0].Codec != codec.AC3 || len(f.tracks(codec.Video)) == 0 {
		return audio[:min(len(audio), 1)]
	}
	return slices.DeleteFunc(audio, func(t Track) bool { return t.Codec != codec.AC3 && t.Codec != codec.AAC })
}

// flawInTS returns the first fault that is not a codec, as those have limits of their own.
func (f File) flawInTS() limit {
	for _, fault := range f.Faults {
		if !slices.ContainsFunc(f.Tracks, func(t Track) bool { return t.fault() == fault }) {
			return some("it may play wrongly as MPEG-TS, since " + fault)
		}
	}
	return limit{}
}

// best returns the limit of the track that a player does best with.
func best(tracks []Track, p player, container string) (least limit) {
	for i, t := range tracks {
		if l := t.limit(p, container); i == 0 || l.severity < least.severity {
			least = l
		}
	}
	return least
}

// worst returns the most severe of some limits that all apply, with every reason for it.
func worst(all ...limit) limit {
	severity := slices.MaxFunc(all, bySeverity).severity
	var reasons []string
	for _, l := range all {
		if l.severity == severity && l.reason != "" {
			reasons = append(reasons, l.reason)
		}
	}
	return limit{severity, strings.Join(reasons, "; ")}
}
