// Package subtitle turns the text of subtitle formats into WebVTT cue text.
//
// What each function returns is safe to write into a WebVTT file as it is: it
// is valid UTF-8, with no blank line, control character or "-->", and no markup
// but balanced <b>, <i> and <u>. It is empty if there is nothing to show.
package subtitle

import (
	"html"
	"regexp"
	"strings"
	"time"
)

// A Cue is text and the time for which it is shown.
type Cue struct {
	Start, End time.Duration
	Text       string // WebVTT cue text
	Settings   string // WebVTT cue settings, which only a WebVTT file gives
}

var (
	// SubRip has no escapes, so only the tags that players know are markup.
	subRipMarkup = regexp.MustCompile(`(?i)</?(?:[bius]|font)(?:\s[^<>]*)?>|\{\\[^{}]*\}`)
	webVTTMarkup = regexp.MustCompile(`<[^<>]*>`)
	assMarkup    = regexp.MustCompile(`\{[^{}]*\}`)

	styleTag    = regexp.MustCompile(`(?i)^<(/?)([biu])[\s.>]`)
	assOverride = regexp.MustCompile(`\\(?:([biup])(\d+)|r)`)
	assEscapes  = strings.NewReplacer(`\N`, "\n", `\n`, " ", `\h`, "\u00A0")
)

// A Style applies to the characters [Start, End) of a text.
type Style struct {
	Start, End              int
	Bold, Italic, Underline bool
}

// FromStyled converts text that has no markup, with styles in order of position.
func FromStyled(text string, styles []Style) string {
	var w writer
	for i, r := range []rune(text) {
		for len(styles) > 0 && styles[0].End <= i {
			styles = styles[1:]
		}
		var s Style
		if len(styles) > 0 && styles[0].Start <= i {
			s = styles[0]
		}
		w.style("b", s.Bold)
		w.style("i", s.Italic)
		w.style("u", s.Underline)
		w.text(string(r))
	}
	return w.finish()
}

// FromSubRip converts the text of an SRT cue.
func FromSubRip(text string) string {
	return convert(text, subRipMarkup, func(s string) string { return s })
}

// FromWebVTT converts the text of a WebVTT cue that is not to be trusted.
func FromWebVTT(text string) string { return convert(text, webVTTMarkup, html.UnescapeString) }

// FromASS converts the Text field of an ASS or SSA event. Drawings are left out.
func FromASS(text string) string { return convert(text, assMarkup, assEscapes.Replace) }

func convert(text string, markup *regexp.Regexp, unescape func(string) string) string {
	var w writer
	at := 0
	for _, m := range markup.FindAllStringIndex(text, -1) {
		w.text(unescape(text[at:m[0]]))
		apply(&w, text[m[0]:m[1]])
		at = m[1]
	}
	w.text(unescape(text[at:]))
	return w.finish()
}

// apply follows a tag in angle brackets, or ASS overrides in braces.
func apply(w *writer, markup string) {
	if m := styleTag.FindStringSubmatch(markup); m != nil {
		w.style(strings.ToLower(m[2]), m[1] == "")
	}
	for _, m := range assOverride.FindAllStringSubmatch(markup, -1) {
		switch name, on := m[1], m[2] != "0"; name {
		case "":
			w.wanted = ""
		case "p":
			w.drawing = on
		default:
			w.style(name, on)
		}
	}
}
