package subtitle

import (
	"strings"
	"unicode"
)

// A writer builds cue text. It holds back tags and white space until there is
// something to show after them, so that it writes no empty tag or line.
type writer struct {
	out          strings.Builder
	wanted, open string // a letter for each tag, from the outermost
	space        string
	drawing      bool
}

var escapes = map[rune]string{'&': "&amp;", '<': "&lt;", '>': "&gt;"}

func (w *writer) style(tag string, on bool) {
	if !on {
		w.wanted = strings.ReplaceAll(w.wanted, tag, "")
	} else if !strings.Contains(w.wanted, tag) {
		w.wanted += tag
	}
}

func (w *writer) text(s string) {
	if w.drawing {
		return
	}
	for _, r := range s {
		switch {
		case r == '\n' || r == '\r':
			w.space = "\n"
		case r == ' ' || r == '\t':
			if w.space == "" {
				w.space = " "
			}
		case !unicode.IsControl(r) && r != '\uFEFF':
			w.show(r)
		}
	}
}

func (w *writer) show(r rune) {
	w.closeTags()
	if w.out.Len() > 0 {
		w.out.WriteString(w.space)
	}
	for _, tag := range w.wanted[len(w.open):] {
		w.out.WriteString("<" + string(tag) + ">")
	}
	w.open, w.space = w.wanted, ""
	if escape, ok := escapes[r]; ok {
		w.out.WriteString(escape)
	} else {
		w.out.WriteRune(r)
	}
}

// closeTags closes tags from the innermost, until those left are all wanted.
func (w *writer) closeTags() {
	for !strings.HasPrefix(w.wanted, w.open) {
		last := len(w.open) - 1
		w.out.WriteString("</" + w.open[last:] + ">")
		w.open = w.open[:last]
	}
}

func (w *writer) finish() string {
	w.wanted = ""
	w.closeTags()
	return w.out.String()
}
