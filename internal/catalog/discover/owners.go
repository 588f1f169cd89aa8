package discover

import (
	"iter"
	"path"
	"slices"
	"strings"

	"origin/internal/catalog/store"
	"origin/internal/ladder"
	"origin/internal/sidecar"
	"origin/internal/titlefile"
)

// MaxMembers is the most media files that a ladder's folder may hold.
const MaxMembers = ladder.MaxFiles + ladder.MaxDubs

// MayHaveOwners rules out by name alone most of the keys that have no Owners.
func MayHaveOwners(key string) bool {
	return sidecar.Is(key) || sidecar.IsImage(key) || titlefile.Is(key) || LooksLikeMedia(key) && ladder.MayBeDub(key)
}

// Owners returns the keys of the asset groups that a subtitle file, a poster or a title file
// belongs in, or those of the videos that a media file may be a dub of. It considers only
// titles that are stored, and for a title file only the first MaxMembers. Their folder
// comes first, and must be scanned before them.
func Owners(s *store.Store, key string) (keys []string) {
	folder := path.Dir(key)
	switch {
	case !MayHaveOwners(key), titlefile.Is(key) && folder == ".":
		return nil
	case titlefile.Is(key):
		return append([]string{FolderKey(folder)}, StoredMedia(s, folder, MaxMembers)...)
	case sidecar.IsImage(key):
		return pictured(s, key)
	case !sidecar.Is(key):
		return dubbed(s, key)
	}
	if _, ok := s.Ladder(folder); ok || s.Outline(FolderKey(folder)).TitleFile != nil {
		keys = append(keys, FolderKey(folder))
	}
	// It goes with the audio and with the video that have the longest stems; see Finder.isClaimed.
	var audio []string
	for stem := range stemsOf(key) {
		named := storedWithStem(s, stem)
		videos := slices.DeleteFunc(slices.Clone(named), func(key string) bool { return isAudio(s, key) })
		if audio == nil {
			audio = slices.DeleteFunc(named, func(key string) bool { return slices.Contains(videos, key) })
		}
		if _, ok := s.Ladder(stem); ok {
			videos = append(videos, FolderKey(stem))
		}
		if len(videos) > 0 {
			return slices.Concat(keys, audio, videos)
		}
	}
	return append(keys, audio...)
}

// Folders returns, by name alone, the keys of the folders whose asset groups a file may be in:
// its own, and for subtitles or a poster, those that it is named for.
func Folders(key string) (keys []string) {
	beside := sidecar.Is(key) || sidecar.IsImage(key)
	if beside || LooksLikeMedia(key) {
		keys = append(keys, FolderKey(path.Dir(key)))
	}
	if beside {
		for stem := range stemsOf(key) {
			keys = append(keys, FolderKey(stem))
		}
	}
	return keys
}

// dubbed returns the keys of the videos that a file may be a dub of.
func dubbed(s *store.Store, key string) []string {
	for stem := range stemsOf(key) {
		videos := slices.DeleteFunc(storedWithStem(s, stem), func(other string) bool { return other == key || isAudio(s, other) })
		if len(videos) > 0 {
			return videos
		}
	}
	return nil
}

// stemsOf yields "a.b.c" as "a.b" and "a".
func stemsOf(key string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for strings.Contains(path.Base(key), ".") && !strings.HasSuffix(key, "/") {
			if key = sidecar.Stem(key); !yield(key) {
				return
			}
		}
	}
}

// isAudio reports whether a file is known to have no picture, by its name or its record.
func isAudio(s *store.Store, key string) bool {
	if ladder.HasAudioExtension(key) {
		return true
	}
	r, _ := s.Record(key)
	return r.Summary != nil && r.Summary.Height == 0
}

// StoredMedia returns up to limit keys of the titles that are directly in a
// folder and look like media.
func StoredMedia(s *store.Store, folder string, limit int) (keys []string) {
	s.ListDir(FolderKey(folder), func(key string) bool {
		if LooksLikeMedia(key) {
			keys = append(keys, key)
		}
		return len(keys) < limit
	})
	return keys
}

// storedWithStem returns the keys of the titles that are a stem and an extension.
func storedWithStem(s *store.Store, stem string) (keys []string) {
	s.ListDir(stem+".", func(key string) bool {
		if !strings.Contains(key[len(stem)+1:], ".") && LooksLikeMedia(key) {
			keys = append(keys, key)
		}
		return true
	})
	return keys
}
