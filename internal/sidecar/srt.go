package sidecar

import (
	"regexp"
	"slices"
	"strings"

	"origin/internal/media/subtitle"
)

var (
	timing   = regexp.MustCompile(`^` + clock + `\s*(?:-{1,3}|[–—])\s?>\s*` + clock + `(\s.*)?$`)
	setting  = regexp.MustCompile(`^(?:vertical|line|position|size|align):[a-z0-9%.,-]{1,24}$`)
	numbered = regexp.MustCompile(`^\d+$`)
)

// An srtParser reads SRT and WebVTT. It goes by the lines that hold times, since
// hand-edited files lack cue numbers and blank lines as often as they have too many.
type srtParser struct {
	*cueList
	webVTT bool
	blank  bool          // the line before is
	cue    *subtitle.Cue // the one whose text is being read
	text   []string
}

func (p *srtParser) take(line string) {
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
func (p *srtParser) dropNumber() {
	if n := len(p.text); n > 0 && numbered.MatchString(p.text[n-1]) && (n > 1 || !p.blank) {
		p.text = p.text[:n-1]
	}
}

// beginCue takes what timing has matched, or nil for times that it has not.
func (p *srtParser) beginCue(times []string) {
	if times == nil || timeOf(times[1:5]) >= timeOf(times[5:9]) {
		p.noteMistimed()
		return
	}
	settings := slices.DeleteFunc(strings.Fields(times[9]), func(s string) bool { return !setting.MatchString(s) })
	p.cue = &subtitle.Cue{Start: timeOf(times[1:5]), End: timeOf(times[5:9]), Settings: strings.Clone(strings.Join(settings, " "))}
}

func (p *srtParser) endCue() {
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

func (p *srtParser) finish() { p.endCue() }
