package sidecar

import (
	"path"
	"slices"
	"strings"
)

// FolderPoster is the stem of the image that is the poster of the ladder in its folder.
const FolderPoster = "poster"

// IsImage reports whether a key has the extension of a format that a poster may have.
func IsImage(key string) bool {
	return slices.Contains([]string{".jpg", ".jpeg", ".png", ".webp"}, strings.ToLower(path.Ext(key)))
}
