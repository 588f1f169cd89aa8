// Package advice words what an admin is told about a source: warnings, and the
// ffmpeg commands that repair it.
package advice

import (
	"fmt"
	"slices"
	"strings"
)

// maxWarnings keeps a badly damaged file from filling its index with warnings.
const maxWarnings = 64

// Warnings is a list without repeats. Text from a source must be escaped and
// truncated before it is added.
type Warnings []string

// Add formats a warning and appends it.
func (w *Warnings) Add(format string, args ...any) {
	text := fmt.Sprintf(format, args...)
	if len(*w) >= maxWarnings {
		text = "there are more warnings than are kept"
	}
	if !slices.Contains(*w, text) {
		*w = append(*w, text)
	}
}

// AddAudioLeftOut warns of an audio track whose codec cannot be served.
func (w *Warnings) AddAudioLeftOut(label string, s Source) {
	w.Add("%s is left out; %s; convert it with: %s", label, AddsAAC, s.ConvertAudio())
}

// HasAudioLeftOut reports whether there is a warning from AddAudioLeftOut, as any release
// has worded it.
func (w *Warnings) HasAudioLeftOut() bool {
	return slices.ContainsFunc(*w, func(text string) bool {
		return strings.Contains(text, " is left out; ") && strings.Contains(text, opening)
	})
}

// TrackLabel names a track by its position in the source and its content.
func TrackLabel(position int, content string) string {
	return fmt.Sprintf("track %d (%s)", position, content)
}

// Count returns a number with a noun in the singular or the plural.
func Count[T int | int64](n T, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
