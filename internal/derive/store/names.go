package store

import (
	"crypto/sha256"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"origin/internal/archive"
	"origin/internal/chunks"
)

const (
	labelName     = "source.json"
	watchedName   = "watched.json"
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

func claimKey(folder string, task Task, generation int) string {
	return fmt.Sprintf("%s%s.%d.claim.json", folder, task, generation)
}

func resultKey(folder string, task Task) string { return folder + string(task) + ".result.json" }

type fileKind int

const (
	labelFile fileKind = iota
	watchedFile
	trackFile
	pictureFile
	claimFile
	resultFile
)

// A name is the key of one of the store's own files, taken apart.
type name struct {
	folder     string // as from folderOf
	kind       fileKind
	profile    string // of a track
	task       Task   // of a track, a claim or a result
	generation int    // of a claim
}

var (
	keyPattern    = regexp.MustCompile(`^(v1/[0-9a-f]{32}/[0-9a-f]{16}/)((?:pictures/)?\w[\w.-]*)$`)
	rungPattern   = regexp.MustCompile(`^\d+p\.`)
	claimPattern  = regexp.MustCompile(`^(compatibility|ladder)\.(\d{1,9})\.claim\.json$`)
	resultPattern = regexp.MustCompile(`^(compatibility|ladder)\.result\.json$`)
)

// taskOf tells a rung by its name, such as "480p.r1".
func taskOf(profile string) Task {
	if rungPattern.MatchString(profile) {
		return Ladder
	}
	return Compatibility
}

// parseName reports false for a file that the store did not write.
func parseName(key string) (name, bool) {
	match := keyPattern.FindStringSubmatch(key)
	if match == nil {
		return name{}, false
	}
	n, file := name{folder: match[1]}, match[2]
	switch claim, result := claimPattern.FindStringSubmatch(file), resultPattern.FindStringSubmatch(file); {
	case file == labelName:
		n.kind = labelFile
	case file == watchedName:
		n.kind = watchedFile
	case strings.HasPrefix(file, picturePrefix):
		n.kind = pictureFile
	case strings.HasSuffix(file, trackSuffix):
		n.kind, n.profile = trackFile, strings.TrimSuffix(file, trackSuffix)
		n.task = taskOf(n.profile)
	case claim != nil:
		n.kind, n.task = claimFile, Task(claim[1])
		n.generation, _ = strconv.Atoi(claim[2]) // it has at most nine digits
	case result != nil:
		n.kind, n.task = resultFile, Task(result[1])
	default:
		return name{}, false
	}
	return n, true
}
