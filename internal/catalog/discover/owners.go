package discover

import (
	"path"
	"strings"

	"origin/internal/catalog/store"
)

// Owners returns the keys of the asset groups that a subtitle file belongs in. It
// considers only titles that are stored.
func Owners(s *store.Store, key string) (keys []string) {
	if _, ok := s.Ladder(path.Dir(key)); ok {
		keys = append(keys, FolderKey(path.Dir(key)))
	}
	for stem := key; strings.Contains(path.Base(stem), ".") && !strings.HasSuffix(stem, "/"); {
		stem = stemOf(stem)
		named := storedWithStem(s, stem)
		if _, ok := s.Ladder(stem); ok {
			named = append(named, FolderKey(stem))
		}
		if len(named) > 0 {
			return append(keys, named...)
		}
	}
	return keys
}

// StoredVideos returns up to limit keys of the titles that are directly in a
// folder and look like media.
func StoredVideos(s *store.Store, folder string, limit int) (keys []string) {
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
