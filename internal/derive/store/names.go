package store

import (
	"crypto/sha256"
	"fmt"
	"regexp"
	"strings"

	"origin/internal/archive"
	"origin/internal/chunks"
)

const (
	labelName     = "source.json"
	trackSuffix   = ".mp4"
	picturePrefix = "pictures/"
)

// folderOf returns the prefix of a source's files. It leaves out the packager's revision,
// so that an upgrade keeps what took hours to encode.
func folderOf(source archive.Object) string {
	title := sha256.Sum256([]byte(source.Key))
	return fmt.Sprintf("v1/%x/%016x/", title[:16], uint64(chunks.SourceOf(source.ETag, source.Size)))
}

// TrackKey returns the key that a track has, or would have, in Objects. A profile's name
// consists of letters, digits and "._-".
func TrackKey(source archive.Object, profile string) string {
	return folderOf(source) + profile + trackSuffix
}

type fileKind int

const (
	labelFile fileKind = iota
	trackFile
	pictureFile
)

// A name is the key of one of the store's own files, taken apart.
type name struct {
	folder string // as from folderOf
	kind   fileKind
	stem   string // the profile of a track
}

var namePattern = regexp.MustCompile(`^(v1/[0-9a-f]{32}/[0-9a-f]{16}/)((?:pictures/)?\w[\w.-]*)$`)

// parseName reports false for a file that the store did not write.
func parseName(key string) (name, bool) {
	match := namePattern.FindStringSubmatch(key)
	if match == nil {
		return name{}, false
	}
	folder, file := match[1], match[2]
	switch {
	case file == labelName:
		return name{folder: folder, kind: labelFile}, true
	case strings.HasPrefix(file, picturePrefix):
		return name{folder: folder, kind: pictureFile}, true
	case strings.HasSuffix(file, trackSuffix):
		return name{folder, trackFile, strings.TrimSuffix(file, trackSuffix)}, true
	}
	return name{}, false
}
