package manifest

import (
	"origin/internal/media"
	"origin/internal/sidecar"
)

// An Asset is what a presentation is made of. Its sources are numbered from the first
// of the ladder to the last of the dubs.
type Asset struct {
	Ladder    []Source // one or more
	Dubs      []Source // of audio alone
	Subtitles []SubtitleFile
	// Labels may be nil. Tracks then have only their languages.
	Labels Labels
	// Key encrypts the video and audio of every source. It is nil if they are served in the clear.
	Key *Key
}

// Labels say what the tracks of an asset's sources are.
type Labels interface {
	AudioLabel(source int, track *media.Track) sidecar.Label
	TextLabel(source, n int) sidecar.Label
}

func (a *Asset) audioLabel(source int, track *media.Track) sidecar.Label {
	if a.Labels == nil {
		return sidecar.Label{Language: track.Language}
	}
	return a.Labels.AudioLabel(source, track)
}

func (a *Asset) textLabel(source, n int) sidecar.Label {
	if a.Labels == nil {
		return sidecar.Label{Language: a.source(source).Index.Texts[n].Language}
	}
	return a.Labels.TextLabel(source, n)
}

// A Source is one version of an indexed object.
type Source struct {
	Version string
	Index   *media.Index
	// Derived says that it was made from another of the sources, for players that cannot use that.
	Derived bool
}

// A SubtitleFile is one version of a sidecar.
type SubtitleFile struct {
	ID int64
	sidecar.Label
}

func (a *Asset) source(n int) Source {
	if n < len(a.Ladder) {
		return a.Ladder[n]
	}
	return a.Dubs[n-len(a.Ladder)]
}

// add appends the track of a file, and returns it until the next call.
func (p *Presentation) add(a *Asset, source int, f File) *Track {
	t := f.Under(a.Key).Track(a.source(source).Index)
	t.Source, t.Version, t.Derived = source, a.source(source).Version, a.source(source).Derived
	p.Tracks = append(p.Tracks, t)
	return &p.Tracks[len(p.Tracks)-1]
}

// finish adds the subtitle files, and then the embedded subtitles of the first rung
// that has the most. cmaf is as in a File.
func (p *Presentation) finish(a *Asset, cmaf int) {
	first := p.Tracks[0].Source
	subtitled := first
	for _, t := range p.WithRole(Main) {
		x := a.Ladder[t.Source].Index
		if p.Chapters = p.Chapters || len(x.Chapters) > 0; len(x.Texts) > len(a.Ladder[subtitled].Index.Texts) {
			subtitled = t.Source
		}
	}
	for _, f := range a.Subtitles {
		p.add(a, first, File{Kind: Sidecar, N: f.ID, CMAF: cmaf}).Label = f.Label
	}
	for i := range a.Ladder[subtitled].Index.Texts {
		p.add(a, subtitled, File{Kind: Text, N: int64(i), CMAF: cmaf}).Label = a.textLabel(subtitled, i)
	}
	p.Duration = max(p.Duration, p.Tracks[0].Duration)
}
