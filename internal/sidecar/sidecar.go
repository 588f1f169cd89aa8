// Package sidecar reads the SRT and WebVTT files that are kept beside videos,
// as people save them.
package sidecar

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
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

var (
	timing   = regexp.MustCompile(`^` + clock + `\s*(?:-{1,3}|[–—])\s?>\s*` + clock + `(\s.*)?$`)
	setting  = regexp.MustCompile(`^(?:vertical|line|position|size|align):[a-z0-9%.,-]{1,24}$`)
	numbered = regexp.MustCompile(`^\d+$`)

	lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\uFEFF", "")
)

// Parse returns a file's cues in order of their starts, and what an admin should
// know about them. The content tells SRT from WebVTT. The language, an RFC 5646
// tag that may be empty, tells the code page of a file that is not Unicode.
func Parse(data []byte, language string) (cues []subtitle.Cue, warnings []string, err error) {
	if len(data) > MaxSize {
		return nil, nil, ErrTooLarge
	}
	text, doubt := decode(data, language)
	text = lineEnds.Replace(text)
	p := parser{webVTT: strings.HasPrefix(strings.TrimSpace(text), "WEBVTT")}
	for line := range strings.Lines(text) {
		if p.take(strings.TrimSpace(line)); len(p.cues) > maxCues {
			return nil, nil, fmt.Errorf("it has more than %d cues", maxCues)
		}
	}
	p.endCue()
	if len(p.cues) == 0 {
		return nil, nil, errors.New("it has no SRT or WebVTT cues; if it is in another format, convert it with: ffmpeg -i INPUT OUTPUT.srt")
	}

	if doubt != "" {
		warnings = append(warnings, doubt)
	}
	if p.mistimed > 0 {
		warnings = append(warnings, fmt.Sprintf("cues whose times make no sense are left out: %d, the first on line %d", p.mistimed, p.firstMistimed))
	}
	if p.styled {
		warnings = append(warnings, "its STYLE and REGION blocks are left out")
	}
	slices.SortStableFunc(p.cues, func(a, b subtitle.Cue) int { return cmp.Compare(a.Start, b.Start) })
	return p.cues, warnings, nil
}

// A parser goes by the lines that hold times, since hand-edited files lack cue
// numbers and blank lines as often as they have too many.
type parser struct {
	webVTT bool
	line   int
	blank  bool          // the line before is
	cue    *subtitle.Cue // the one whose text is being read
	text   []string

	cues                    []subtitle.Cue
	mistimed, firstMistimed int
	styled                  bool
}

func (p *parser) take(line string) {
	p.line++
	var times []string
	if strings.Contains(line, ">") {
		times = timing.FindStringSubmatch(line)
	}
	switch {
	case times != nil, strings.Contains(line, "-->") && strings.Count(line, ":") >= 2:
		p.dropNumber()
		p.endCue()
		p.beginCue(times)
	case p.cue == nil:
		p.styled = p.styled || p.webVTT && (line == "STYLE" || line == "REGION")
	case line == "" && p.webVTT:
		p.endCue()
	case line != "":
		p.text = append(p.text, line)
	}
	p.blank = line == ""
}

// dropNumber takes the next cue's number off the text. Digits that are all the
// text there is, and end in a blank line, are no such number.
func (p *parser) dropNumber() {
	if n := len(p.text); n > 0 && numbered.MatchString(p.text[n-1]) && (n > 1 || !p.blank) {
		p.text = p.text[:n-1]
	}
}

// beginCue takes what timing has matched, or nil for times that it has not.
func (p *parser) beginCue(times []string) {
	if times == nil || timeOf(times[1:5]) >= timeOf(times[5:9]) {
		p.mistimed++
		p.firstMistimed = cmp.Or(p.firstMistimed, p.line)
		return
	}
	settings := slices.DeleteFunc(strings.Fields(times[9]), func(s string) bool { return !setting.MatchString(s) })
	p.cue = &subtitle.Cue{Start: timeOf(times[1:5]), End: timeOf(times[5:9]), Settings: strings.Clone(strings.Join(settings, " "))}
}

func (p *parser) endCue() {
	if p.cue == nil {
		return
	}
	convert := subtitle.FromSubRip
	if p.webVTT {
		convert = subtitle.FromWebVTT
	}
	if p.cue.Text = convert(strings.Join(p.text, "\n")); p.cue.Text != "" {
		p.cues = append(p.cues, *p.cue)
	}
	p.cue, p.text = nil, p.text[:0]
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
