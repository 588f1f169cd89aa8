package catalog

import (
	"origin/internal/media"
	"origin/internal/sidecar"
)

// AudioLabel says what an audio track of a rendition or a dub is. Default is set only
// where the title's default is decided for it; it is never the container's flag.
func (a *Asset) AudioLabel(_ *Title, track *media.Track) sidecar.Label {
	return sidecar.Label{
		Language: track.Language, Name: track.Title,
		Description: track.Purpose == media.Description, Commentary: track.Purpose == media.Commentary,
	}
}

// TextLabel says what t.Index.Texts[n] is.
func (a *Asset) TextLabel(t *Title, n int) sidecar.Label {
	text := &t.Index.Texts[n]
	return sidecar.Label{Language: text.Language, Name: text.Name, Forced: text.Forced, SDH: text.SDH}
}
