package sidecar

import (
	"regexp"
	"slices"
	"strings"

	"origin/internal/media/subtitle"
)

var (
	assHeading = regexp.MustCompile(`(?i)^\s*(?:;.*\s*)*(?:\[(?:script info|v4\+? styles\+?|events)\]|dialogue:)`)
	assTime    = regexp.MustCompile(`^` + clock + `$`)

	// assEventFields hold for a file with no Format line. SSA differs only in the first.
	assEventFields = []string{"layer", "start", "end", "style", "name", "marginl", "marginr", "marginv", "effect", "text"}
)

// An assParser reads Advanced SubStation Alpha and its forerunner, SSA. It goes by the
// word that starts each line and not by sections, as an embedded font's lines can look
// like headings.
type assParser struct {
	*cueList
	eventFields, styleFields []string
	italic                   map[string]bool // by the style's name
	seen                     map[subtitle.Cue]bool
}

func newASSParser(cues *cueList) *assParser {
	return &assParser{cueList: cues, eventFields: assEventFields, italic: map[string]bool{}, seen: map[subtitle.Cue]bool{}}
}

func (p *assParser) take(line string) {
	switch kind, values, _ := strings.Cut(line, ":"); strings.ToLower(kind) {
	case "format":
		const maxFields = 64
		names := strings.SplitN(strings.ToLower(strings.Join(strings.Fields(values), "")), ",", maxFields)
		if slices.Contains(names, "start") {
			p.eventFields = names
		} else {
			p.styleFields = names
		}
	case "style":
		field := fieldsOf(values, p.styleFields)
		p.italic[field("name")] = field("italic") == "-1" || field("italic") == "1"
	case "dialogue":
		p.takeEvent(fieldsOf(values, p.eventFields))
	}
}

func (p *assParser) takeEvent(field func(string) string) {
	text := field("text")
	if p.italic[strings.TrimPrefix(field("style"), "*")] {
		text = `{\i1}` + text
	}
	if text = subtitle.FromASS(text); text == "" {
		return
	}
	start, end := assTime.FindStringSubmatch(field("start")), assTime.FindStringSubmatch(field("end"))
	if start == nil || end == nil || timeOf(start[1:]) >= timeOf(end[1:]) {
		p.noteMistimed()
		return
	}
	// An outline or a glow is made by repeating an event in several layers.
	if cue := (subtitle.Cue{Start: timeOf(start[1:]), End: timeOf(end[1:]), Text: text}); !p.seen[cue] {
		p.seen[cue], p.cues = true, append(p.cues, cue)
	}
}

func (*assParser) finish() {}

// fieldsOf gives a line's values by their names. Only the last may hold commas.
func fieldsOf(line string, names []string) func(name string) string {
	values := strings.SplitN(line, ",", len(names))
	return func(name string) string {
		if i := slices.Index(names, name); i >= 0 && i < len(values) {
			return strings.TrimSpace(values[i])
		}
		return ""
	}
}
