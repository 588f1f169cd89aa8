package sidecar

import (
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/traditionalchinese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"origin/internal/media/subtitle"
)

const (
	firstCue  = "1\n00:00:01,500 --> 00:00:03,000\nCafé <i>noir</i>\n& more\n"
	secondCue = "2\n01:00:04,000 --> 01:00:05,250\n1984\n"
	tidy      = firstCue + "\n" + secondCue
)

var tidyCues = []subtitle.Cue{
	{Start: 1500 * time.Millisecond, End: 3 * time.Second, Text: "Café <i>noir</i>\n&amp; more"},
	{Start: time.Hour + 4*time.Second, End: time.Hour + 5250*time.Millisecond, Text: "1984"},
}

func encode(e encoding.Encoding, text string) string {
	encoded, err := e.NewEncoder().String(text)
	if err != nil {
		panic(err)
	}
	return encoded
}

var savings = map[string]string{
	"tidy":            tidy,
	"byte-order mark": "\uFEFF" + tidy,
	"CRLF":            strings.ReplaceAll(tidy, "\n", "\r\n"),
	"CR":              strings.ReplaceAll(tidy, "\n", "\r"),
	"CRLF twice over": strings.ReplaceAll(tidy, "\n", "\r\r\n"),
	"double-spaced":   strings.ReplaceAll(tidy, "\n", " \n\n"),
	"no blank lines":  strings.TrimSpace(strings.ReplaceAll(tidy, "\n\n", "\n")),
	"no numbers":      strings.NewReplacer("1\n00", "00", "2\n01", "01").Replace(tidy),
	"loose times":     strings.NewReplacer("00:00:01,500 --> 00:00:03,000", "0:0:1.5->0:00:03 X1:1 X2:2").Replace(tidy),
	"out of order":    secondCue + "\n" + firstCue,
	"UTF-16":          encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), tidy),
	"bare UTF-16":     encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), tidy),
	"UTF-32":          encode(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), tidy),
	"WebVTT": "WEBVTT - a film\n\nNOTE a\nnote\n\nfirst\n00:01.500 --> 00:03.000\n<v Ann>Caf&eacute; <i>noir</i>\n&amp; more\n\n" +
		"second\n01:00:04.000 --> 01:00:05.250\n1984\n",
}

func TestEveryWayOfSavingGivesTheSameCues(t *testing.T) {
	for name, file := range savings {
		if cues, warnings, err := Parse([]byte(file), ""); !slices.Equal(cues, tidyCues) || warnings != nil || err != nil {
			t.Errorf("%s: got %q, %q and %v", name, cues, warnings, err)
		}
	}
}

func TestTheLanguageTellsTheCodePage(t *testing.T) {
	for _, c := range []struct {
		language, text string
		page           encoding.Encoding
	}{
		{"", "“Café”", charmap.Windows1252},
		{"pl", "Zażółć gęślą", charmap.Windows1250},
		{"ru", "Привет", charmap.Windows1251},
		{"ja", "こんにちは", japanese.ShiftJIS},
		{"zh-TW", "電影字幕", traditionalchinese.Big5},
	} {
		cues, warnings, err := Parse([]byte(encode(c.page, "00:00:01,000 --> 00:00:02,000\n"+c.text)), c.language)
		if err != nil || cues[0].Text != c.text || len(warnings) != 1 {
			t.Errorf("%q: got %q, %q and %v", c.language, cues, warnings, err)
		}
	}
}

func TestWhatIsLeftOutIsSaid(t *testing.T) {
	cues, warnings, err := Parse([]byte("WEBVTT\n\nSTYLE\n::cue {}\n\n00:02.000 --> 00:01.000\nbackwards\n\n00:0x.000 --> 00:03.000\ntypo\n\n"+
		"00:03.000 --> 00:04.000 line:0 region:a align:left\nkept"), "")
	if err != nil || len(cues) != 1 || cues[0].Settings != "line:0 align:left" ||
		len(warnings) != 2 || !strings.Contains(warnings[0], "2, the first on line 6") {
		t.Errorf("got %q, %q and %v", cues, warnings, err)
	}
	for file, want := range map[string]string{
		"": "no SRT", "{1}{25}MicroDVD": "ffmpeg", strings.Repeat(" ", MaxSize+1): "4 MiB",
	} {
		if _, _, err := Parse([]byte(file), ""); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20q: got %v, want a mention of %q", file, err, want)
		}
	}
}

func TestLabels(t *testing.T) {
	for parts, want := range map[string]Label{
		"":                 {},
		"en":               {Language: "en"},
		"ger.Forced":       {Language: "de", Forced: true},
		"pt_BR.sdh":        {Language: "pt-BR", SDH: true},
		"hi":               {Language: "hi"},
		"eng.hi":           {Language: "en", SDH: true},
		"French.the.notes": {Language: "fr", Name: "the notes"},
		"It.en":            {Language: "en", Name: "It"},
	} {
		if got := LabelOf(parts); got != want {
			t.Errorf("%q: got %+v, want %+v", parts, got, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, file := range savings {
		f.Add([]byte(file), "ru.forced")
	}
	f.Fuzz(func(t *testing.T, data []byte, parts string) {
		cues, _, err := Parse(data, LabelOf(parts).Language)
		if (err == nil) == (len(cues) == 0) {
			t.Fatalf("got %d cues and %v", len(cues), err)
		}
		for _, c := range cues {
			if c.Start < 0 || c.Start >= c.End || !utf8.ValidString(c.Text) || strings.Contains(c.Settings, "\n") ||
				strings.Contains(c.Text, "\n\n") || strings.Contains(c.Text+c.Settings, "-->") {
				t.Fatalf("the cue %q cannot be written as WebVTT", c)
			}
		}
	})
}
