// Package ladder tells the renditions of one film from videos that merely share
// a folder. It does no I/O.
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
)

const (
	// MaxFiles is the most videos that a ladder's folder may hold.
	MaxFiles = 16
	// lengthSlack allows for encoders that pad or trim the end.
	lengthSlack = time.Second
	// shapeSlack allows for sizes rounded to whole macroblocks.
	shapeSlack = 0.04
)

// A Rung is a file that may be a rendition.
type Rung struct {
	Key           string
	Duration      time.Duration
	Width, Height int // zero for audio
	Bandwidth     int64
}

var (
	separators = regexp.MustCompile(`[^\pL\pN]+`)
	quality    = regexp.MustCompile(`(?:\d{3,4}[pi]\d{0,3}|\d{3,4}x\d{3,4}|\d+[km](?:bps|bit|b)?|` +
		`\b(?:144|180|240|270|360|432|480|540|576|720|1080|1440|2160|lo|low|mid|med|medium|hi|high|sd|hd|fhd|uhd))\b`)
	episode = regexp.MustCompile(`\b(?:s\d+ ?e|e|ep|episode|part|pt|chapter|ch|disc|cd|lesson|lecture|\d{1,2}x) ?\d+`)
)

// Possible returns why a folder's files cannot be a ladder, as far as their keys
// alone can tell, so that they need not be read.
func Possible(keys []string) error {
	switch {
	case len(keys) > MaxFiles:
		return fmt.Errorf("it holds more than %d videos", MaxFiles)
	case distinct(keys, func(key string) string { return strings.Join(episode.FindAllString(words(key), -1), " ") }) > 1:
		return errors.New("its videos are numbered as episodes")
	}
	return nil
}

// Arrange returns the renditions among a folder's playable files, the highest
// rate first, or why they are not those of one film. Beside video, a file of
// audio alone is no rendition.
func Arrange(files []Rung) ([]Rung, error) {
	rungs := slices.DeleteFunc(slices.Clone(files), func(r Rung) bool { return r.Height == 0 })
	if len(rungs) == 0 {
		rungs = slices.Clone(files)
	}
	if len(rungs) == 0 {
		return nil, errors.New("it holds nothing that can be played")
	}
	slices.SortFunc(rungs, func(a, b Rung) int { return cmp.Or(cmp.Compare(b.Bandwidth, a.Bandwidth), cmp.Compare(a.Key, b.Key)) })

	var keys []string
	shortest, longest := rungs[0].Duration, rungs[0].Duration
	for _, r := range rungs {
		keys, shortest, longest = append(keys, r.Key), min(shortest, r.Duration), max(longest, r.Duration)
	}
	switch err := Possible(keys); {
	case err != nil:
		return nil, err
	case longest-shortest > lengthSlack:
		return nil, fmt.Errorf("its videos differ in length by %.1f s, and renditions by at most %v", (longest - shortest).Seconds(), lengthSlack)
	case !namedByQuality(keys) && !scaled(rungs):
		return nil, errors.New("its videos are neither named by quality, such as 360p and 720p, nor one picture in different sizes")
	}
	return rungs, nil
}

// namedByQuality reports whether names differ in labels such as 720p, and in
// nothing else. One such name is what is left of a ladder.
func namedByQuality(keys []string) bool {
	unlabelled := func(key string) string {
		return strings.Join(strings.Fields(quality.ReplaceAllString(words(key), " ")), " ")
	}
	return distinct(keys, unlabelled) == 1 && slices.ContainsFunc(keys, func(key string) bool { return quality.MatchString(words(key)) })
}

// scaled reports whether pictures have one shape, each in a size of its own.
func scaled(rungs []Rung) bool {
	shape := func(r Rung) float64 { return float64(r.Width) / float64(r.Height) }
	return len(rungs) > 1 && distinct(rungs, func(r Rung) int { return r.Height }) == len(rungs) &&
		!slices.ContainsFunc(rungs, func(r Rung) bool { return math.Abs(shape(r)/shape(rungs[0])-1) > shapeSlack })
}

// words returns a file's name in lower case, with no extension or punctuation.
func words(key string) string {
	return separators.ReplaceAllString(strings.ToLower(strings.TrimSuffix(path.Base(key), path.Ext(key))), " ")
}

// distinct counts the values that a trait takes.
func distinct[T any, V comparable](items []T, trait func(T) V) int {
	values := map[V]bool{}
	for _, item := range items {
		values[trait(item)] = true
	}
	return len(values)
}
