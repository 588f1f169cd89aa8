package sidecar

import (
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

const (
	assHead   = "[Script Info]\n; a --> b: c: d\nScriptType: v4.00+\n\n[V4+ Styles]\nFormat: Name, Fontname, Italic\nStyle: Default,Arial,0\n\n[Events]\n"
	assFormat = "Format: Layer, Start, End, Style, Name, MarginL, MarginR, MarginV, Effect, Text\n"
	assFirst  = `Dialogue: 0,0:00:01.50,0:00:03.00,Default,Ann,0,0,0,,{\an8\fs20}Café {\i1}noir{\i0}\N& more` + "\n"
	assSecond = "Dialogue: 0,1:00:04.00,1:00:05.25,Default,,0,0,0,,1984\n"
	tidyASS   = assHead + assFormat + assFirst + assSecond
)

var assSavings = map[string]string{
	"tidy":           tidyASS,
	"BOM and CRLF":   "\uFEFF" + strings.ReplaceAll(tidyASS, "\n", "\r\n"),
	"comment first":  "; saved by an editor\n" + tidyASS,
	"out of order":   assHead + assFormat + assSecond + assFirst,
	"no Format":      assHead + assFirst + assSecond,
	"events alone":   assFirst + assSecond,
	"layers":         tidyASS + strings.Replace(assSecond, "0,", "1,", 1),
	"comments":       tidyASS + "Comment: 0,0:00:01.00,0:00:02.00,Default,,0,0,0,,a note\n;" + assFirst,
	"drawings":       tidyASS + `Dialogue: 0,0:00:01.00,0:00:02.00,Default,,0,0,0,,{\p1}m 0 0 l 9 0 9 9{\p0}` + "\n",
	"embedded fonts": assHead + assFirst + "[Fonts]\nfontname: a.ttf\n[!!%1]\n[Events]\n" + assSecond,
	"SSA":            strings.NewReplacer("V4+", "V4", "Layer", "Marked", "Dialogue: 0", "Dialogue: Marked=0").Replace(tidyASS),
	"other fields": assHead + "Format: End, Start, Text\nDialogue: 0:00:03.00, 0:00:01.50,Café {\\i1}noir{\\r}\\N& more\n" +
		"Dialogue: 1:00:05.25,1:00:04.00,1984",
	"UTF-16":      encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), tidyASS),
	"bare UTF-16": encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), assFirst+assSecond),
}

func TestEveryWayOfSavingASSGivesTheSameCues(t *testing.T) {
	for name, file := range assSavings {
		if cues, warnings, err := Parse([]byte(file), ""); !slices.Equal(cues, tidyCues) || warnings != nil || err != nil {
			t.Errorf("%s: got %q, %q and %v", name, cues, warnings, err)
		}
	}
}

func TestASSKeepsCommasItalicStylesAndItsCodePage(t *testing.T) {
	file := assHead + "Style: Thought,Arial,-1\nDialogue: 0,0:00:01.00,0:00:02.00,Thought,,0,0,0,,Да, нет\nDialogue: 0,0:00:0x.00,0:00:02.00,,,,,,,typo\n"
	cues, warnings, err := Parse([]byte(encode(charmap.Windows1251, file)), "ru")
	if err != nil || len(cues) != 1 || cues[0].Text != "<i>Да, нет</i>" || len(warnings) != 2 || !strings.Contains(warnings[1], "line 12") {
		t.Errorf("got %q, %q and %v", cues, warnings, err)
	}
}

func FuzzASS(f *testing.F) {
	for _, file := range assSavings {
		f.Add(file)
	}
	f.Fuzz(func(t *testing.T, file string) {
		cues, _, err := Parse([]byte("[Events]\n"+file), "")
		if (err == nil) == (len(cues) == 0) {
			t.Fatalf("got %d cues and %v", len(cues), err)
		}
		for i, c := range cues {
			if c.Start < cues[max(i-1, 0)].Start || c.Start >= c.End || c.Text == "" || !utf8.ValidString(c.Text) ||
				strings.Contains(c.Text, "\n\n") || strings.Contains(c.Text, "-->") {
				t.Fatalf("the cue %q cannot be written as WebVTT", c)
			}
		}
	})
}
