package discover

import (
	"path"

	"origin/internal/archive"
	"origin/internal/catalog/store"
	"origin/internal/sidecar"
)

// posterAmong returns the key of the first image that has a stem, or "".
func posterAmong(objects []archive.Object, stem string) string {
	for _, o := range objects {
		if sidecar.IsImage(o.Key) && sidecar.Stem(o.Key) == stem {
			return o.Key
		}
	}
	return ""
}

// pictured returns the keys of the asset groups that an image may be the poster of.
func pictured(s *store.Store, key string) []string {
	stem := sidecar.Stem(key)
	keys, folders := storedWithStem(s, stem), []string{stem}
	if path.Base(stem) == sidecar.FolderPoster {
		folders = append(folders, path.Dir(stem))
	}
	for _, folder := range folders {
		if _, ok := s.Ladder(folder); ok {
			keys = append(keys, FolderKey(folder))
		}
	}
	return keys
}
