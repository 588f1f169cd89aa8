package ladder

import (
	"errors"
	"slices"

	"origin/internal/titlefile"
)

// ErrDeclined is why a folder whose title file says so is no ladder.
var ErrDeclined = errors.New(`its title.yaml says "ladder: false"`)

// A Composition is how a folder's files make one title.
type Composition struct {
	Renditions []string // keys, the highest bitrate first
	Dubs       []Dub
	Omitted    []Omission
}

// Members returns those of a folder's media files that may be part of its title, and why
// there can be no title, as far as their keys and the title file can tell.
func Members(keys []string, stated titlefile.File) ([]string, error) {
	keys = slices.DeleteFunc(slices.Clone(keys), func(key string) bool {
		return stated.Excludes(key) || stated.Video != nil && !stated.Lists(key) && !NamedAsAudio(key)
	})
	if stated.Ladder != nil && !*stated.Ladder {
		return keys, ErrDeclined
	}
	videos := slices.DeleteFunc(slices.Clone(keys), func(key string) bool {
		return !stated.Video.Has(key) && (stated.Video != nil || NamedAsAudio(key))
	})
	if len(videos) == 0 {
		videos = keys
	}
	if len(keys)-len(videos) > MaxDubs {
		return keys, errTooManyDubs
	}
	return keys, possible(videos, settles(stated))
}

// settles reports whether a title file says that the videos are renditions.
func settles(stated titlefile.File) bool {
	return stated.Video != nil || stated.Ladder != nil && *stated.Ladder
}

// Compose makes a title of a folder's Members, or says why they are not one. subtitles
// are the keys of its subtitle files, and stated is nil if it has no title file.
func Compose(files []Rung, subtitles []string, stated *titlefile.File) (c Composition, err error) {
	var says titlefile.File
	if stated != nil {
		says = *stated
	}
	if err := check(says, files, subtitles); err != nil {
		return c, err
	}
	rungs := renditionsAmong(slices.DeleteFunc(slices.Clone(files), func(f Rung) bool {
		return f.Fault != "" || says.Video != nil && !says.Video.Has(f.Key)
	}))
	if len(rungs) == 0 {
		return c, errNothing
	}
	c.Dubs, c.Omitted = Dubs(rungs, files, says)
	alone := len(rungs) == 1 && (len(c.Dubs) > 0 || stated != nil)
	if err := mismatch(rungs, settles(says) || alone); err != nil {
		if len(rungs) == 1 && len(c.Omitted) > 0 {
			err = &MismatchError{"it holds one video, and no audio file that goes with it", describe(c.Omitted[0].Key, "is left out: "+c.Omitted[0].Reason)}
		}
		return Composition{}, err
	}
	c.Renditions = keysOf(rungs)
	for _, f := range files {
		if f.Fault != "" {
			c.Omitted = append(c.Omitted, Omission{f.Key, f.Fault})
		}
	}
	return c, nil
}

// check returns the first entry of a title file that does not fit the folder's files.
func check(stated titlefile.File, files []Rung, subtitles []string) error {
	hasPicture := slices.ContainsFunc(files, func(f Rung) bool { return f.Height > 0 })
	for _, list := range []struct {
		entries titlefile.Entries
		kind    string
		tracks  func(Rung) int
	}{
		{stated.Video, "video", func(f Rung) int { return min(f.Height, 1) }},
		{stated.Audio, "audio", func(f Rung) int { return f.AudioTracks }},
		{stated.Subtitles, "subtitle", func(f Rung) int { return f.TextTracks }},
	} {
		for _, e := range list.entries {
			i := slices.IndexFunc(files, func(f Rung) bool { return e.Names(f.Key) })
			isSidecar := slices.ContainsFunc(subtitles, e.Names)
			switch {
			case isSidecar && list.kind != "subtitle":
				return e.Errorf("holds subtitles, not %s", list.kind)
			case isSidecar && e.Track > 1:
				return e.Errorf("has only one track")
			case isSidecar:
			case i < 0:
				return e.Errorf("is not among the folder's media and subtitle files%s", likeName(e, slices.Concat(keysOf(files), subtitles)))
			case files[i].Fault != "":
				return e.Errorf("cannot be played: %s", files[i].Fault)
			case files[i].Height > 0 && stated.Video != nil && !stated.Video.Has(files[i].Key):
				return e.Errorf("has a picture, but is not listed under video")
			case list.kind == "video" && !hasPicture: // a ladder of audio
			case list.tracks(files[i]) != Uncounted && e.Track > list.tracks(files[i]):
				return e.Errorf("has no %s track %d that can be played; it has %d", list.kind, e.Track, list.tracks(files[i]))
			}
		}
	}
	return nil
}

// likeName suggests a file whose name differs from an entry's only in case, punctuation
// or extension.
func likeName(e titlefile.Entry, keys []string) string {
	if i := slices.IndexFunc(keys, func(key string) bool { return words(key) == words(e.File) }); i >= 0 {
		return "; " + describe(keys[i], "is")
	}
	return ""
}
