package sidecar

import (
	"path"
	"slices"
	"strings"
)

// notSubtitles are the other uses of WebVTT, as files are named for them.
var notSubtitles = []string{"chapters", "metadata", "sprite", "sprites", "storyboard", "thumbnails", "thumbs"}

// Is reports whether a key is that of a subtitle file.
func Is(key string) bool {
	parts := strings.Split(strings.ToLower(path.Base(key)), ".")
	n := len(parts)
	return n > 1 && parts[0] != "" && slices.Contains([]string{"srt", "vtt", "webvtt", "ass", "ssa"}, parts[n-1]) &&
		!slices.Contains(notSubtitles, parts[n-2])
}
