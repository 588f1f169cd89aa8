package sampletable

import (
	"cmp"
	"slices"

	"origin/internal/media"
	"origin/internal/media/advice"
	"origin/internal/media/codec"
)

// A Program is the tracks of a File that become the title.
type Program struct {
	Tracks   []media.Track // by number: video, then audio
	Tables   []*Track      // likewise
	Texts    []*Track
	Warnings advice.Warnings
	// Carried is how many of the tracks, from the first, MPEG-TS is made of. It is zero
	// if that would lack the picture or the sound.
	Carried int
	Advice  advice.Source
}

// NewProgram chooses the tracks of a file. carries says whether MPEG-TS can hold a track.
func NewProgram(file *File, carries func([]codec.SampleDescription) bool) (*Program, error) {
	for _, t := range file.Tracks {
		if t.Kind == codec.Audio && t.Supported() && t.Frames.Len() > 0 && t.Format.Name == "" && !file.Unplayable() {
			t.Unsupported = "not the " + string(t.Descriptions[0].Codec) + " that it is declared to be"
		}
	}
	if err := refuseTracks(file); err != nil {
		return nil, err
	}

	p := &Program{Warnings: slices.Clone(file.Warnings), Advice: file.advice()}
	tracks := slices.Clone(file.Tracks)
	slices.SortStableFunc(tracks, func(a, b *Track) int { return cmp.Compare(rank(a), rank(b)) })
	carried, others := divide(tracks, carries)
	for _, t := range carried {
		p.choose(t)
	}
	p.Carried = len(p.Tracks)
	for _, t := range others {
		p.choose(t)
	}
	if len(p.Tracks) == 0 {
		return nil, media.Unplayable("the file holds no video or audio frames; it may be cut short, or the header of a stream")
	}
	return p, nil
}

// divide sets apart the supported tracks that MPEG-TS cannot carry. If the rest lack the
// picture or the sound, it sets apart all.
func divide(tracks []*Track, carries func([]codec.SampleDescription) bool) (carried, others []*Track) {
	for _, t := range tracks {
		if t.Supported() && (t.Kind == codec.Video || t.Kind == codec.Audio) && !carries(t.Descriptions) {
			others = append(others, t)
		} else {
			carried = append(carried, t)
		}
	}
	for _, t := range others {
		if !slices.ContainsFunc(carried, func(c *Track) bool { return c.Kind == t.Kind && c.Supported() }) {
			return nil, tracks
		}
	}
	return carried, others
}

// refuseTracks refuses a file that would play without its picture or its sound.
func refuseTracks(file *File) error {
	video, audio := file.Refused(codec.Video), file.Refused(codec.Audio)
	switch t := cmp.Or(video, audio); {
	case !file.Unplayable():
		return nil
	case t.Encrypted:
		return media.Unplayable("the %s is encrypted; upload a decrypted copy", t.Kind)
	case t == video:
		return media.UnsupportedVideo(t.Unsupported, file.advice())
	default:
		return media.UnsupportedAudio(t.Unsupported, file.advice())
	}
}

// rank orders tracks: video that moves, a still picture, then audio, with the
// container's defaults first.
func rank(t *Track) int {
	order := 1
	if t.Default {
		order = 0
	}
	switch {
	case t.Kind == codec.Video && t.Frames.Len() > 1:
		return order
	case t.Kind == codec.Video:
		return 2
	case t.Kind == codec.Audio:
		return 3 + order
	default:
		return 5
	}
}

// choose takes a track, or says why not.
func (p *Program) choose(t *Track) {
	w := &p.Warnings
	switch label := t.Label(); {
	case t.Kind == Chapters:
	case t.Kind == codec.Audio && !t.Supported() && !t.Encrypted:
		w.AddAudioLeftOut(label, p.Advice)
	case !t.Supported(), t.Kind == codec.Video && len(p.Tracks) > 0, t.Kind != Text && len(p.Tracks) == media.MaxTracks:
		w.Add("%s is left out", label)
	case t.Frames.Len() == 0 && len(t.Cues) == 0:
		w.Add("%s is declared but has no frames", label)
	case t.Kind == Text:
		p.Texts = append(p.Texts, t)
		p.reportLosses(t)
	default:
		p.Tracks, p.Tables = append(p.Tracks, newTrack(t, len(p.Tables))), append(p.Tables, t)
		p.reportLosses(t)
	}
}

func (p *Program) reportLosses(t *Track) {
	w, label := &p.Warnings, t.Label()
	if t.Missing > 0 {
		w.Add("%s: left out %s beyond the end of the file, which is cut short", label, advice.Count(t.Missing, "frame"))
	}
	if t.Oversized > 0 {
		w.Add("%s: left out %s over the limits of size", label, advice.Count(t.Oversized, "frame"))
	}
	if t.Spliced {
		w.Add("the edit list has cuts or changes of speed, which are played through; apply them with: %s", p.Advice.Convert())
	}
}

// Label names the track in a warning.
func (t *Track) Label() string {
	switch {
	case t.Kind == Cover:
		return advice.TrackLabel(t.Number, string(Cover))
	case !t.Supported():
		return advice.TrackLabel(t.Number, t.Unsupported)
	case t.Kind == Text:
		return advice.TrackLabel(t.Number, "subtitles")
	default:
		return advice.TrackLabel(t.Number, string(t.Descriptions[0].Codec))
	}
}

func newTrack(t *Track, number int) media.Track {
	track := media.Track{
		Codec: t.Descriptions[0].Codec, Format: t.Format, Language: media.LanguageTag(t.Language),
		Number: number, Position: t.Number, Descriptions: slices.Clone(t.Descriptions),
		Title: media.Printable(t.Title), Default: t.Default, Purpose: t.Purpose, Display: t.Display,
	}
	if track.Codec == codec.Opus {
		track.OpusConfig = t.Descriptions[0].Config
	}
	return track
}
