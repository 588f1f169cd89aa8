// Package ladder tells the renditions of one film from videos that merely share
// a folder, and its dubs from other audio files. It does no I/O.
package ladder

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"path"
	"regexp"
	"slices"
	"strings"
	"time"

	"origin/internal/sidecar"
)

const (
	// MaxFiles is the most videos that a ladder's folder may hold.
	MaxFiles = 16
	// lengthSlack allows for encoders that pad or trim the end.
	lengthSlack = time.Second
	// shapeSlack allows for sizes rounded to whole macroblocks.
	shapeSlack = 0.04
)

// Uncounted stands for a number of tracks that is not known.
const Uncounted = -1

// A Rung is a file that may be a rendition or a dub.
type Rung struct {
	Key           string
	Fault         string // why it cannot be played, in which case the rest is zero
	Duration      time.Duration
	Width, Height int // zero for audio
	Bandwidth     int64

	AudioCodec, Language    string // of its first audio track
	AudioTracks, TextTracks int    // or Uncounted
}

// A MismatchError says why files are not those of one title.
type MismatchError struct {
	Reason string // for anyone, so it names no file
	Detail string // for an admin
}

func (m *MismatchError) Error() string { return m.Reason }

func describe(key, what string) string { return fmt.Sprintf("%q %s", path.Base(key), what) }

var (
	errNothing     = errors.New("it holds nothing that can be played")
	errTooManyDubs = fmt.Errorf("it holds more than %d audio files", MaxDubs)
)

var (
	separators = regexp.MustCompile(`[^\pL\pN]+`)
	quality    = regexp.MustCompile(`(?:\d{3,4}[pi]\d{0,3}|\d{3,4}x\d{3,4}|\d+[km](?:bps|bit|b)?|` +
		`\b(?:144|180|240|270|360|432|480|540|576|720|1080|1440|2160|lo|low|mid|med|medium|hi|high|sd|hd|fhd|uhd))\b`)
	episode = regexp.MustCompile(`\b(?:s\d+ ?e|e|ep|episode|part|pt|chapter|ch|disc|cd|lesson|lecture|\d{1,2}x) ?\d+`)
)

// possible returns why videos cannot be renditions, as far as their keys alone can tell.
// Their names do not count if it is settled that they belong together.
func possible(keys []string, settled bool) error {
	switch {
	case len(keys) > MaxFiles:
		return fmt.Errorf("it holds more than %d videos", MaxFiles)
	case !settled && distinct(keys, func(key string) string { return strings.Join(episode.FindAllString(words(key), -1), " ") }) > 1:
		return errors.New("its videos are numbered as episodes")
	}
	return nil
}

// renditionsAmong returns the files that have a picture, or all if none has, the highest
// bitrate first.
func renditionsAmong(files []Rung) []Rung {
	rungs := slices.DeleteFunc(slices.Clone(files), func(r Rung) bool { return r.Height == 0 })
	if len(rungs) == 0 {
		rungs = slices.Clone(files)
	}
	slices.SortFunc(rungs, func(a, b Rung) int { return cmp.Or(cmp.Compare(b.Bandwidth, a.Bandwidth), cmp.Compare(a.Key, b.Key)) })
	return rungs
}

// mismatch returns why some files are not renditions of one film, or nil.
func mismatch(rungs []Rung, settled bool) error {
	byLength := func(a, b Rung) int { return cmp.Compare(a.Duration, b.Duration) }
	lasts := func(r Rung) string { return describe(r.Key, fmt.Sprintf("lasts %.1f s", r.Duration.Seconds())) }
	keys, shortest, longest := keysOf(rungs), slices.MinFunc(rungs, byLength), slices.MaxFunc(rungs, byLength)
	switch gap, err := longest.Duration-shortest.Duration, possible(keys, settled); {
	case err != nil:
		return err
	case gap > lengthSlack:
		return &MismatchError{
			fmt.Sprintf("its videos differ in length by %.1f s, and renditions by at most %v", gap.Seconds(), lengthSlack),
			lasts(shortest) + ", and " + lasts(longest),
		}
	case !settled && !namedByQuality(keys) && !scaled(rungs):
		return errors.New("its videos are neither named by quality, such as 360p and 720p, nor one picture in different sizes")
	}
	return nil
}

// Nearly reports whether files that are no title look as if they were meant to be one:
// two videos pass for renditions by their names or pictures, or the only one has audio
// files of about its length.
func Nearly(files []Rung) bool {
	playable := slices.DeleteFunc(slices.Clone(files), func(r Rung) bool { return r.Fault != "" })
	rungs := renditionsAmong(playable)
	if len(rungs) == 1 {
		return slices.ContainsFunc(playable, func(r Rung) bool { return r.Key != rungs[0].Key && r.fits(rungs[0].Duration) })
	}
	names, labelled := make([]string, len(rungs)), make([]bool, len(rungs))
	for i, a := range rungs {
		names[i], labelled[i] = unlabelled(a.Key), quality.MatchString(words(a.Key))
		for j, b := range rungs[:i] {
			pair := []Rung{a, b}
			if names[i] == names[j] && (labelled[i] || labelled[j]) ||
				(a.Duration-b.Duration).Abs() <= lengthSlack && scaled(pair) && possible(keysOf(pair), false) == nil {
				return true
			}
		}
	}
	return false
}

// NamedAsRendition reports whether a file's name has a label of quality, such as 720p.
func NamedAsRendition(key string) bool { return quality.MatchString(words(key)) }

// namedByQuality reports whether names differ in labels such as 720p, and in
// nothing else. One such name is what is left of a ladder.
func namedByQuality(keys []string) bool {
	return distinct(keys, unlabelled) == 1 && slices.ContainsFunc(keys, NamedAsRendition)
}

// unlabelled returns the words of a file's name, less the labels of quality.
func unlabelled(key string) string {
	return strings.Join(strings.Fields(quality.ReplaceAllString(words(key), " ")), " ")
}

func keysOf(rungs []Rung) []string {
	keys := make([]string, len(rungs))
	for i, r := range rungs {
		keys[i] = r.Key
	}
	return keys
}

// scaled reports whether pictures have one shape, each in a size of its own.
func scaled(rungs []Rung) bool {
	shape := func(r Rung) float64 { return float64(r.Width) / float64(r.Height) }
	return len(rungs) > 1 && distinct(rungs, func(r Rung) int { return r.Height }) == len(rungs) &&
		!slices.ContainsFunc(rungs, func(r Rung) bool { return math.Abs(shape(r)/shape(rungs[0])-1) > shapeSlack })
}

// words returns a file's name in lower case, with no extension or punctuation.
func words(key string) string {
	return separators.ReplaceAllString(strings.ToLower(path.Base(sidecar.Stem(key))), " ")
}

// distinct counts the values that a trait takes.
func distinct[T any, V comparable](items []T, trait func(T) V) int {
	values := map[V]bool{}
	for _, item := range items {
		values[trait(item)] = true
	}
	return len(values)
}
