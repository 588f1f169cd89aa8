package catalog

import (
	"cmp"
	"slices"

	"origin/internal/ladder"
	"origin/internal/media"
	"origin/internal/media/codec"
	"origin/internal/sidecar"
)

// AudioLabel says what an audio track of a rendition or a dub is. The track's own facts
// yield to a dub's file name, and both to title.yaml.
//
// Default is set where title.yaml or a dub's name chooses the track, or else for the
// preferred dub of a silent video. Otherwise the choice is left to the container's flag.
func (a *Asset) AudioLabel(t *Title, track *media.Track) sidecar.Label {
	l := sidecar.Label{
		Language: track.Language, Name: track.Title,
		Description: track.Purpose == media.Description, Commentary: track.Purpose == media.Commentary,
	}
	tracks := audioTracks(t.Index)
	n := slices.IndexFunc(tracks, func(other *media.Track) bool { return other.Number == track.Number })
	if i := slices.IndexFunc(a.named, func(d ladder.Dub) bool { return d.Key == t.Key }); i >= 0 {
		// The name of a file with several tracks says nothing of any one of them.
		if len(tracks) == 1 {
			l = withName(l, a.named[i].Label)
		}
		l.Default = t.Key == a.defaultDub() && n == max(slices.IndexFunc(tracks, func(t *media.Track) bool { return t.Default }), 0)
	}
	return a.stated.Audio.Apply(l, n+1, a.filesLike(t)...)
}

// TextLabel says what t.Index.Texts[n] is.
func (a *Asset) TextLabel(t *Title, n int) sidecar.Label {
	text := &t.Index.Texts[n]
	l := sidecar.Label{Language: text.Language, Name: text.Name, Forced: text.Forced, SDH: text.SDH}
	return a.stated.Subtitles.Apply(l, n+1, a.filesLike(t)...)
}

// withName lets a file's name overrule its track's tag, which is often copied from a
// source or left at an encoder's default.
func withName(l, named sidecar.Label) sidecar.Label {
	if named.Language != "" && (!sidecar.SameLanguage(named.Language, l.Language) || len(named.Language) >= len(l.Language)) {
		l.Language = named.Language
	}
	l.Name = cmp.Or(named.Name, l.Name)
	l.Description, l.Commentary = l.Description || named.Description, l.Commentary || named.Commentary
	return l
}

// defaultDub returns the key of the dub that players should start with, or "".
func (a *Asset) defaultDub() string {
	if len(a.named) > 0 && a.named[0].Default {
		return a.named[0].Key
	}
	if a.hasOwnSound() || len(a.Dubs) == 0 {
		return ""
	}
	// The order of the dubs goes by their names, which need not give their roles.
	return a.Dubs[max(slices.IndexFunc(a.Dubs, func(t *Title) bool {
		track := audioTracks(t.Index)[0]
		l := a.stated.Audio.Apply(sidecar.Label{Description: track.Purpose != media.Programme}, 1, t.Key)
		return !l.Description && !l.Commentary
	}), 0)].Key
}

// filesLike returns the keys under which title.yaml may describe a file's tracks. What it
// says of one rendition holds for the others, as a track may be served from any of them.
func (a *Asset) filesLike(t *Title) []string {
	keys := []string{t.Key}
	if slices.ContainsFunc(a.Renditions, func(r *Title) bool { return r.Key == t.Key }) {
		for _, r := range a.Renditions {
			keys = append(keys, r.Key)
		}
	}
	return keys
}

// audioTracks returns those of a file, in the order that title.yaml counts them.
func audioTracks(x *media.Index) (tracks []*media.Track) {
	for i := range x.Streams {
		if track := x.Streams[i].Track(codec.Audio); track != nil {
			tracks = append(tracks, track)
		}
	}
	return tracks
}
