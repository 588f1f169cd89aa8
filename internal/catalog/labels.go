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
// yield to a dub's file name, and both to title.yaml. A derived track is what its original is.
//
// Default is set where title.yaml or a dub's name chooses the track, or else for the
// preferred dub of a silent video. Otherwise the choice is left to the container's flag.
func (a *Asset) AudioLabel(t *Title, track *media.Track) sidecar.Label {
	if original := a.originalOf(t); original != nil && original.Key != t.Key {
		if own := counterpart(track, t.Index, original.Index); own != nil {
			t, track = original, own
		}
	}
	l := sidecar.Label{
		Language: track.Language, Name: track.Title,
		Description: track.Purpose == media.Description, Commentary: track.Purpose == media.Commentary,
	}
	tracks := audioTracks(t.Index)
	n := slices.IndexFunc(tracks, func(other *media.Track) bool { return other.Number == track.Number })
	if i := slices.IndexFunc(a.named, func(d ladder.Dub) bool { return d.Key == t.Original() }); i >= 0 {
		// The name of a file with several tracks says nothing of any one of them.
		if len(tracks) == 1 {
			l = withName(l, a.named[i].Label)
		}
		l.Default = t.Original() == a.defaultDub() && n == max(slices.IndexFunc(tracks, func(t *media.Track) bool { return t.Default }), 0)
	}
	return a.stated.Audio.Apply(l, n+1, a.filesLike(t)...)
}

// IsMadeOfRendition reports whether a file is a track that was derived from one of the
// asset's renditions. A converted dub is not: it is a dub like any other.
func (a *Asset) IsMadeOfRendition(t *Title) bool { return t.InStore() && a.originalOf(t) != nil }

// counterpart returns the audio track of an original that a derived one was made from, or nil.
// ffmpeg keeps the order of tracks and their languages, but not the regions of those, and either
// file may lack some of the other's tracks.
func counterpart(track *media.Track, derived, original *media.Index) *media.Track {
	inLanguage := func(x *media.Index) []*media.Track {
		tracks := slices.DeleteFunc(audioTracks(x), func(t *media.Track) bool {
			return t.Language != track.Language && !sidecar.SameLanguage(t.Language, track.Language)
		})
		slices.SortFunc(tracks, func(a, b *media.Track) int { return a.Position - b.Position })
		return tracks
	}
	made, own := inLanguage(derived), inLanguage(original)
	n := slices.IndexFunc(made, func(t *media.Track) bool { return t.Number == track.Number })
	if len(made) != len(own) {
		n = slices.IndexFunc(own, func(t *media.Track) bool { return t.Title == track.Title && t.Purpose == track.Purpose })
	}
	if n < 0 {
		return nil
	}
	return own[n]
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
		l := a.stated.Audio.Apply(sidecar.Label{Description: track.Purpose != media.Programme}, 1, t.Original())
		return !l.Description && !l.Commentary
	}), 0)].Original()
}

// filesLike returns the keys under which title.yaml may describe a file's tracks. What it
// says of one rendition holds for the others, as a track may be served from any of them.
func (a *Asset) filesLike(t *Title) []string {
	keys := []string{t.Original()}
	if a.originalOf(t) != nil {
		for _, r := range a.ownRenditions() {
			keys = append(keys, r.Original())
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
