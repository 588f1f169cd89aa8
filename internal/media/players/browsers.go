package players

import (
	"slices"

	"origin/internal/media/codec"
)

// PlaysInBrowsers reports whether a title has a picture that some browsers decode and sound
// that all do, as far as it has either.
func (t Title) PlaysInBrowsers() bool { return t.InBrowsers(codec.Video) && t.InBrowsers(codec.Audio) }

// InBrowsers is PlaysInBrowsers for one kind of track.
func (t Title) InBrowsers(kind codec.Kind) bool {
	var tracks []Track
	for _, f := range slices.Concat(t.Renditions, t.Dubs) {
		tracks = append(tracks, f.tracks(kind)...)
	}
	return len(tracks) == 0 || slices.ContainsFunc(tracks, func(t Track) bool {
		return t.inBrowsers() == Yes || kind == codec.Video && t.inBrowsers() == Some
	})
}
