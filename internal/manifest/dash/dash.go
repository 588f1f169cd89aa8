// Package dash writes the MPD of ISO/IEC 23009-1 from a manifest.Presentation whose
// tracks have initialization segments.
package dash

import (
	"encoding/xml"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"origin/internal/manifest"
	"origin/internal/media"
	"origin/internal/media/codec"
)

const (
	// The "live" profile is the one with a URL for each segment.
	profile = "urn:mpeg:dash:profile:isoff-live:2011"
	// minBufferTime is what players buffer before they start, where they heed it.
	minBufferTime = 2 * time.Second

	roleScheme     = "urn:mpeg:dash:role:2011"
	purposeScheme  = "urn:tva:metadata:cs:AudioPurposeCS:2007"
	captionsScheme = "urn:scte:dash:cc:cea-608:2015"
	channelsScheme = "urn:mpeg:dash:23003:3:audio_channel_configuration:2011"
	transferScheme = "urn:mpeg:mpegB:cicp:TransferCharacteristics"
	scte214        = "urn:scte:dash:scte214-extensions"
)

// transfers gives the transfer characteristics (ITU-T H.273) of the high dynamic ranges.
var transfers = map[string]string{"PQ": "16", "HLG": "18"}

// Options say how an MPD addresses its tracks. All must already be percent-encoded.
type Options struct {
	Folder string // the URL of the folder that holds the versions' folders
	Query  string // ends every URL
	// Licence is the URL of the ClearKey licence server. Players resolve a relative one
	// against their page.
	Licence string
}

// A window is the times [start, end) of a title that one period plays.
type window struct {
	Options
	start, end time.Duration
	clip       manifest.Clip // as the presentation has it
	several    bool          // periods
}

// MPD returns the manifest of a presentation.
func MPD(p *manifest.Presentation, o Options) []byte {
	clip := p.Clip.Within(p.Duration)
	m := mpd{Profiles: profile, Type: "static", Duration: duration(clip.End - clip.Start), MinBufferTime: duration(minBufferTime), BaseURL: o.Folder}
	if slices.ContainsFunc(p.Tracks, func(t manifest.Track) bool { return t.Video != nil && t.Video.Display.DolbyVision != "" }) {
		m.SCTE214 = scte214
	}

	if p.Tracks[0].File.Key() != nil {
		m.CENC, m.MSPR, m.DASHIF = cencNamespace, playReadyNamespace, dashIFNamespace
	}

	const sliver = 50 * time.Millisecond // a clip's times are rounded
	starts := []time.Duration{clip.Start}
	for _, at := range p.Periods {
		if at > clip.Start+sliver && at < clip.End-sliver {
			starts = append(starts, at)
		}
	}
	for i, start := range starts {
		w := window{Options: o, start: start, end: clip.End, clip: p.Clip, several: len(starts) > 1}
		if i+1 < len(starts) {
			w.end = starts[i+1]
		}
		m.Periods = append(m.Periods, period{ID: i, Start: duration(start - clip.Start), Duration: duration(w.end - start), Sets: w.sets(p)})
	}
	text, _ := xml.MarshalIndent(m, "", " ") // these types cannot fail
	return slices.Concat([]byte(xml.Header), text, []byte("\n"))
}

// sets returns a period's adaptation sets. They have the same ids in every period.
func (w *window) sets(p *manifest.Presentation) []adaptationSet {
	sets := w.mainSets(p)
	var audio, derived, subtitles manifest.Names
	if muxed := p.WithRole(manifest.MuxedAudio); len(muxed) > 0 {
		name := audio.Unique(muxed[0].DisplayName("Audio"))
		for i := range sets {
			sets[i].describeAudio(muxed[0], name)
		}
	}
	for _, t := range p.WithRole(manifest.AlternateAudio) {
		if !t.HasInit() {
			continue
		}
		set := adaptationSet{ContentType: "audio", MimeType: "audio/mp4", SegmentAlignment: true}
		set.Protection = w.protection(t.File.Key())
		names := &audio
		if t.Derived {
			names = &derived // it is the same choice as its original, in another codec
		}
		set.describeAudio(t, names.Unique(t.DisplayName("Audio")))
		set.Representations = []representation{w.representation(t)}
		sets = append(sets, set)
	}
	for _, t := range p.WithRole(manifest.Subtitles) {
		sets = append(sets, w.subtitles(t, subtitles.Unique(t.DisplayName("Subtitles"))))
	}
	sets = append(sets, w.thumbnails(p.Storyboard)...)
	for i := range sets {
		sets[i].ID = i + 1
	}
	return sets
}

// mainSets puts the rungs into a set for each codec and dynamic range, since a player
// switches freely only within one.
func (w *window) mainSets(p *manifest.Presentation) (sets []adaptationSet) {
	var kinds []string
	var firsts []*manifest.Track
	for _, t := range p.WithRole(manifest.Main) {
		if t.Withheld {
			continue
		}
		kind := string(t.Declared().Codec) + t.Declared().Range
		i := slices.Index(kinds, kind)
		if i < 0 {
			i, kinds, firsts, sets = len(sets), append(kinds, kind), append(firsts, t), append(sets, newMainSet(t))
			sets[i].Protection = w.protection(t.File.Key())
		}
		sets[i].Representations = append(sets[i].Representations, w.representation(t))
		sets[i].SegmentAlignment = sets[i].SegmentAlignment && slices.EqualFunc(t.Segments, firsts[i].Segments, func(a, b media.Span) bool {
			return (a.Start - b.Start).Abs() < time.Millisecond
		})
	}
	return sets
}

func newMainSet(t *manifest.Track) adaptationSet {
	kind := string(t.Declared().Kind())
	set := adaptationSet{ContentType: kind, MimeType: kind + "/mp4", SegmentAlignment: true}
	if scheme := t.EventScheme(); scheme != "" {
		set.Events = []descriptor{{Scheme: scheme}}
	}
	if t.Video == nil {
		return set
	}
	set.Roles = []descriptor{{roleScheme, "main"}}
	if transfer, ok := transfers[t.Video.Range]; ok {
		set.Properties = []descriptor{{transferScheme, transfer}}
	}
	if t.Video.Captions {
		set.Accessibility = []descriptor{{captionsScheme, "CC1=und"}}
	}
	return set
}

func (s *adaptationSet) describeAudio(t *manifest.Track, name string) {
	role := "alternate"
	switch s.Language, s.Label = t.Language, name; {
	case t.Description:
		const visuallyImpaired = "1"
		role, s.Accessibility = "description", []descriptor{{purposeScheme, visuallyImpaired}}
	case t.Commentary:
		role = "commentary"
	case t.Default:
		role = "main"
	}
	if s.Roles = []descriptor{{roleScheme, role}}; t.Default {
		s.SelectionPriority = 2 // above the usual 1
	}
}

// subtitles returns a set whose one file has the cues of the period, timed from its start.
// Players differ on whether a later period's start is added to the times in a plain WebVTT
// file, so where there are several periods the cues are in MP4.
func (w *window) subtitles(t *manifest.Track, name string) adaptationSet {
	const nominalBitrate = 256
	role := "subtitle"
	switch {
	case t.Forced:
		role = "forced-subtitle"
	case t.SDH:
		role = "caption"
	}
	f := t.File
	f.Clip = w.ownClip()
	r := representation{ID: id(t), Bandwidth: nominalBitrate, BaseURL: w.url(t, f.String())}
	mimeType := "text/vtt"
	if init := t.File; w.several {
		init.Period, mimeType = 1, "application/mp4"
		r.BaseURL, r.Codecs, r.Template = "", "wvtt", &segmentTemplate{
			Timescale: int(time.Second / time.Millisecond), Initialization: w.url(t, init.String()), Media: w.url(t, f.Template("$Number$")), StartNumber: 1,
			Timeline: &[]segment{{Time: new(int64(0)), Duration: (f.Clip.End - f.Clip.Start).Milliseconds()}},
		}
	}
	set := adaptationSet{
		ContentType: "text", MimeType: mimeType, Language: t.Language, Label: name,
		Roles: []descriptor{{roleScheme, role}}, Representations: []representation{r},
	}
	if t.Default {
		set.Roles = append(set.Roles, descriptor{roleScheme, "main"})
	}
	return set
}

// ownClip returns the window's times as a file's name has them.
func (w *window) ownClip() manifest.Clip {
	if !w.several && w.clip == (manifest.Clip{}) {
		return manifest.Clip{}
	}
	return manifest.Clip{Start: w.start.Round(time.Millisecond), End: w.end.Round(time.Millisecond)}
}

func (w *window) url(t *manifest.Track, name string) string { return t.Version + "/" + name + w.Query }

func id(t *manifest.Track) string { return fmt.Sprintf("%d-%s%d", t.Source, t.File.Kind, t.File.N) }

// duration writes an xs:duration, to the microsecond.
func duration(d time.Duration) string {
	return "PT" + strconv.FormatFloat(d.Round(time.Microsecond).Seconds(), 'f', -1, 64) + "S"
}

func (w *window) representation(t *manifest.Track) representation {
	first, end := w.segmentsOf(t)
	init := t.InitOf(&t.Segments[first])
	units := func(d time.Duration) int64 { return codec.TimeOf(d).In(init.Timescale) }
	r := representation{
		ID: id(t), Bandwidth: w.clip.Of(t).PeakBitrate(), Codecs: init.RFC6381,
		Template: &segmentTemplate{
			Timescale: init.Timescale, TimeOffset: units(w.start),
			Initialization: w.url(t, init.File.String()), Media: w.url(t, t.File.Template("$Number$")), StartNumber: first + 1,
		},
	}
	timeline := new([]segment)
	r.Template.Timeline = timeline
	for _, s := range t.Segments[first:end] {
		switch d, n := max(units(s.Start+s.Duration)-units(s.Start), 1), len(*timeline); {
		case n == 0:
			*timeline = []segment{{Time: new(units(s.Start)), Duration: d}}
		case (*timeline)[n-1].Duration == d:
			(*timeline)[n-1].Repeat++
		default:
			*timeline = append(*timeline, segment{Duration: d})
		}
	}

	if init.Name == "MP3" {
		r.Codecs = "mp3" // no browser takes it in MP4 by another name
	}
	if t.Video == nil {
		if r.SampleRate = init.SampleRate; init.Channels > 0 {
			r.Channels = &descriptor{channelsScheme, strconv.Itoa(init.Channels)}
		}
		return r
	}
	width, height := codec.AspectRatio(init.PixelAspect)
	r.Width, r.Height, r.SAR, r.FrameRate = init.Width, init.Height, fmt.Sprintf("%d:%d", width, height), frameRate(t.FrameRate())
	r.SupplementalCodecs, r.SupplementalProfiles, _ = strings.Cut(t.Video.Display.DolbyVision, "/")
	return r
}

// inner returns the times that a track's segments have to cover. At a clip's edges, audio goes
// without a segment for the sake of one frame, which a preview would not open.
func (w *window) inner(t *manifest.Track) (from, to time.Duration) {
	const slack = time.Millisecond // by which a clip's times are rounded
	from, to = w.start+slack, w.end-slack
	if t.File.IsBesideVideo() && w.clip != (manifest.Clip{}) {
		from, to = max(from, w.clip.Start+manifest.AudioFrame), min(to, w.clip.End-manifest.AudioFrame)
	}
	return from, to
}

// segmentsOf returns the segments [first, end) of a track that are played in the window,
// and at least one. They share an initialization segment.
func (w *window) segmentsOf(t *manifest.Track) (first, end int) {
	from, to := w.inner(t)
	near := func(at time.Duration) (best int) {
		for i, s := range t.Segments {
			if off := (s.Start - at).Abs(); s.Discontinuity && off <= manifest.PeriodSlack && (best == 0 || off < (t.Segments[best].Start-at).Abs()) {
				best = i
			}
		}
		return best
	}
	if first = near(w.start); first == 0 || w.start == w.clip.Start && t.Segments[first].Start > w.start+manifest.AudioFrame {
		for first = 0; first+1 < len(t.Segments) && t.Segments[first+1].Start <= from; {
			first++
		}
	}
	end = first + 1
	for end < len(t.Segments) && t.Segments[end].Start < to && !t.Segments[end].Discontinuity {
		end++
	}
	return first, end
}

// frameRate writes a rate as a whole number or a fraction, or as nothing if it is unknown.
func frameRate(rate float64) string {
	const exact = 0.002
	switch whole, ntsc := math.Round(rate), math.Round(rate*1.001); {
	case !(rate >= 0.001):
		return ""
	case whole > 0 && math.Abs(rate-whole) < exact:
		return fmt.Sprint(whole)
	case ntsc > 0 && math.Abs(rate-ntsc/1.001) < exact:
		return fmt.Sprintf("%.0f/1001", 1000*ntsc)
	default:
		return fmt.Sprintf("%.0f/1000", 1000*rate)
	}
}
