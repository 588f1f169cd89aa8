package media

import (
	"cmp"
	"slices"

	"origin/internal/media/codec"
	"origin/internal/media/demux/sampletable"
)

// A framedProgram is the tracks of a framed file that become the title.
type framedProgram struct {
	file     *sampletable.File
	tracks   []*sampletable.Track // by number: video, then audio
	texts    []*sampletable.Track
	warnings warnings
}

func newFramedProgram(file *sampletable.File) (*framedProgram, error) {
	for _, t := range file.Tracks {
		if t.Kind == codec.Audio && t.Supported() && t.Frames.Len() > 0 && t.Format.Name == "" && !file.Hopeless() {
			t.Unsupported = "not the " + string(t.Descriptions[0].Codec) + " that it is declared to be"
		}
	}
	if err := refuseTracks(file); err != nil {
		return nil, err
	}

	p := &framedProgram{file: file}
	for _, warning := range file.Warnings {
		p.warnings.add("%s", warning)
	}
	tracks := slices.Clone(file.Tracks)
	slices.SortStableFunc(tracks, func(a, b *sampletable.Track) int { return cmp.Compare(rank(a), rank(b)) })
	for _, t := range tracks {
		p.choose(t)
	}
	if len(p.tracks) == 0 {
		return nil, unplayable("the file holds no video or audio frames; it may be cut short, or the header of a stream")
	}
	return p, nil
}

// refuseTracks refuses a file that would play without its picture or its sound.
func refuseTracks(file *sampletable.File) error {
	video, audio := file.Refused(codec.Video), file.Refused(codec.Audio)
	switch t := cmp.Or(video, audio); {
	case t == nil:
		return nil
	case t.Encrypted:
		return unplayable("the %s is encrypted; upload a decrypted copy", t.Kind)
	case t == video:
		return unsupportedVideo(t.Unsupported)
	default:
		return unsupportedAudio(t.Unsupported)
	}
}

// rank orders tracks: video that moves, a still picture, then audio, with the
// container's defaults first.
func rank(t *sampletable.Track) int {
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
func (p *framedProgram) choose(t *sampletable.Track) {
	w := &p.warnings
	switch label := framedLabel(t); {
	case t.Kind == codec.Audio && !t.Supported() && !t.Encrypted:
		w.add("%s is left out; convert it with: %s", label, convertAudioCommand)
	case !t.Supported(), t.Kind == codec.Video && len(p.tracks) > 0, t.Kind != sampletable.Text && len(p.tracks) == maxTracks:
		w.add("%s is left out", label)
	case t.Frames.Len() == 0 && len(t.Cues) == 0:
		w.add("%s is declared but has no frames", label)
	case t.Kind == sampletable.Text:
		p.texts = append(p.texts, t)
		p.reportLosses(t)
	default:
		p.tracks = append(p.tracks, t)
		p.reportLosses(t)
	}
}

func (p *framedProgram) reportLosses(t *sampletable.Track) {
	w, label := &p.warnings, framedLabel(t)
	if t.Missing > 0 {
		w.add("%s: left out %s beyond the end of the file, which is cut short", label, count(t.Missing, "frame"))
	}
	if t.Oversized > 0 {
		w.add("%s: left out %s over the limits of size", label, count(t.Oversized, "frame"))
	}
	if t.Rotated && t.Kind == codec.Video {
		w.add("the video is to be shown rotated or mirrored, which MPEG-TS cannot signal; turn it with: %s", convertVideoCommand)
	}
	if t.Stretched() {
		w.add("the aspect ratio is stated only by the container, so the picture is shown stretched; put it in the video with: %s", convertVideoCommand)
	}
	if t.Spliced {
		w.add("the edit list has cuts or changes of speed, which are played through; apply them with: %s", convertCommand)
	}
}

func framedLabel(t *sampletable.Track) string {
	switch {
	case t.Kind == sampletable.Cover:
		return trackLabel(t.Number, string(sampletable.Cover))
	case !t.Supported():
		return trackLabel(t.Number, t.Unsupported)
	case t.Kind == sampletable.Text:
		return trackLabel(t.Number, "subtitles")
	default:
		return trackLabel(t.Number, string(t.Descriptions[0].Codec))
	}
}
