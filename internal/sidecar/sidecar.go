// Package sidecar reads the SRT, WebVTT and ASS files that are kept beside videos,
// as people save them, and the languages and roles that their names give.
package sidecar

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"origin/internal/media/subtitle"
)

const (
	// MaxSize is the most bytes that a file may have. A long film's has 200 kB.
	MaxSize = 4 << 20
	maxCues = 50_000
)

// ErrTooLarge refuses a file of more than MaxSize.
var ErrTooLarge = fmt.Errorf("it is over the %d MiB that a subtitle file may have", MaxSize>>20)

const clock = `(?:(\d{1,3}):)?(\d{1,2}):(\d{1,2})(?:[,.:](\d{1,9}))?`

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\uFEFF", "")

// Parse returns a file's cues in order of their starts, and what an admin should
// know about them. The content tells the format. The language, an RFC 5646
// tag that may be empty, tells the code page of a file that is not Unicode.
func Parse(data []byte, language string) (cues []subtitle.Cue, warnings []string, err error) {
	if len(data) > MaxSize {
		return nil, nil, ErrTooLarge
	}
	text, doubt := decode(data, language)
	text = lineEnds.Replace(text)
	found := new(cueList)
	var p parser = &srtParser{cueList: found, webVTT: strings.HasPrefix(strings.TrimSpace(text), "WEBVTT")}
	if assHeading.MatchString(text) {
		p = newASSParser(found)
	}
	for line := range strings.Lines(text) {
		found.line++
		if p.take(strings.TrimSpace(line)); len(found.cues) > maxCues {
			return nil, nil, fmt.Errorf("it has more than %d cues", maxCues)
		}
	}
	p.finish()
	if len(found.cues) == 0 {
		return nil, nil, errors.New("it has no SRT, WebVTT or ASS cues; if it is in another format, convert it with: ffmpeg -i INPUT OUTPUT.srt")
	}

	if doubt != "" {
		warnings = append(warnings, doubt)
	}
	if found.mistimed > 0 {
		warnings = append(warnings, fmt.Sprintf("cues whose times make no sense are left out: %d, the first on line %d", found.mistimed, found.firstMistimed))
	}
	if found.styled {
		warnings = append(warnings, "its STYLE and REGION blocks are left out")
	}
	slices.SortStableFunc(found.cues, func(a, b subtitle.Cue) int { return cmp.Compare(a.Start, b.Start) })
	return found.cues, warnings, nil
}

// A parser takes a file's lines in turn, with no white space at their ends.
type parser interface {
	take(line string)
	finish()
}

// A cueList is what a parser has found so far.
type cueList struct {
	line                    int // the one being read, from one
	cues                    []subtitle.Cue
	mistimed, firstMistimed int
	styled                  bool // there are STYLE or REGION blocks
}

func (l *cueList) noteMistimed() {
	l.mistimed++
	l.firstMistimed = cmp.Or(l.firstMistimed, l.line)
}

// timeOf takes the digits of the hours, minutes, seconds and their fraction.
func timeOf(fields []string) (t time.Duration) {
	for i, unit := range []time.Duration{time.Hour, time.Minute, time.Second} {
		n, _ := strconv.Atoi(fields[i]) // no hours are zero hours
		t += time.Duration(n) * unit
	}
	ms, _ := strconv.Atoi((fields[3] + "000")[:3])
	return t + time.Duration(ms)*time.Millisecond
}
