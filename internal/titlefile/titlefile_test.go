package titlefile

import (
	"encoding/json"
	"errors"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/unicode/norm"

	"origin/internal/sidecar"
)

const example = `version: 1
video: [360p.mp4, 1.10]
audio:
  - file: ./début.m4a   # the dub
    language: no
    default: true
  - {file: 360p.mp4, track: 2, label: "Director: Ann", role: Commentary}
subtitles: pob.srt
exclude:
  - "trailer*"
`

var exampleFile = File{
	Video: Entries{{Line: 2, File: "360p.mp4", Track: 1}, {Line: 2, File: "1.10", Track: 1}},
	Audio: Entries{
		{Line: 4, File: "début.m4a", Track: 1, Language: "no", Default: true},
		{Line: 7, File: "360p.mp4", Track: 2, Label: "Director: Ann", Role: Commentary},
	},
	Subtitles: Entries{{Line: 8, File: "pob.srt", Track: 1}},
	Exclude:   Entries{{Line: 10, File: "trailer*", Track: 1}},
}

func utf16(order unicode.Endianness, bom unicode.BOMPolicy) string {
	text, _ := unicode.UTF16(order, bom).NewEncoder().String(example)
	return text
}

var savings = map[string]string{
	"tidy":         example,
	"BOM and CRLF": "\uFEFF" + strings.ReplaceAll(example, "\n", "\r\n"),
	"decomposed":   norm.NFD.String(example),
	"UTF-16":       utf16(unicode.LittleEndian, unicode.UseBOM),
	"bare UTF-16":  utf16(unicode.BigEndian, unicode.IgnoreBOM),
}

func TestEveryWayOfSavingSaysTheSame(t *testing.T) {
	for name, text := range savings {
		if f, err := Parse([]byte(text)); err != nil || !reflect.DeepEqual(f, exampleFile) {
			t.Errorf("%s: got %+v and %v", name, f, err)
		}
	}
	for _, text := range []string{"", "# nothing yet\n", "---\n", "version: 1\naudio:\n"} {
		if f, err := Parse([]byte(text)); err != nil || !reflect.DeepEqual(f, File{}) {
			t.Errorf("%q: got %+v and %v", text, f, err)
		}
	}
}

var mistakes = map[string]string{
	"version: 2":                            `line 1: version is "2"; this release reads version 1`,
	"\nlader: false":                        `line 2: unknown key "lader"; the keys here are version, ladder, video`,
	"ladder:false":                          "line 1: expected \"key: value\", with a space",
	"ladder: maybe":                         "give true or false",
	"ladder:":                               "line 1: ladder has no value",
	"ladder: true\nladder: false":           "line 2: not valid YAML",
	"ladder: false\nvideo: a":               "line 2: video lists",
	"video:\n\t- a":                         "line 2: not valid YAML",
	"video: [a, a]":                         "listed on line 1 already",
	"video: ../a.mp4":                       "directly in this folder",
	"video: &a [*a]":                        "single value",
	"exclude: *.mp3":                        "quote one",
	"audio:\n- language: en":                "line 2: this entry names no file",
	"audio:\n- file: a\n  lang: en":         `line 3: unknown key "lang"`,
	"audio:\n- file: a\n  language: Spansh": `line 3: language is "Spansh"`,
	"audio:\n- file: a\n  role: forced":     "[main description commentary]",
	"audio:\n- file: a\n  track: 0":         "line 3: track",
	"audio:\n- file: a\n  label: \"a\\nb\"": "one line",
	"audio: [{file: a, default: yes},\n {file: b, default: yes}]": `line 2: "b" cannot be the default`,
	"video: a\n---\nvideo: b":                                     "line 3: a second YAML document",
	"\n\nvideo: caf\xe9":                                          "line 3: this is not Unicode",
	strings.Repeat("[", maxTokens+1):                              "4096 YAML tokens",
	strings.Repeat(" ", MaxSize+1):                                "32 KiB",
}

func TestAMistakeIsNamedWithItsLine(t *testing.T) {
	for text, want := range mistakes {
		if _, err := Parse([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q: got %v, want %q", text, err, want)
		}
	}
}

func TestEntriesCorrectLabels(t *testing.T) {
	guess := sidecar.Label{Language: "en", Name: "English", Description: true, Default: true}
	for _, c := range []struct {
		track int
		keys  []string
		want  sidecar.Label
	}{
		{1, []string{norm.NFD.String("a/début.m4a")}, sidecar.Label{Language: "no", Description: true, Default: true}},
		{2, []string{"a/720p.mp4", "a/360p.mp4"}, sidecar.Label{Language: "en", Name: "Director: Ann", Verbatim: true, Commentary: true}},
		{1, []string{"a/360p.mp4"}, sidecar.Label{Language: "en", Name: "English", Description: true}},
	} {
		if got := exampleFile.Audio.Apply(guess, c.track, c.keys...); got != c.want {
			t.Errorf("track %d of %q is %+v, want %+v", c.track, c.keys, got, c.want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, text := range savings {
		f.Add([]byte(text))
	}
	for text := range mistakes {
		f.Add([]byte(text[:min(len(text), 200)]))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := Parse(data)
		if _, ok := errors.AsType[*Error](err); err != nil && (!ok || strings.Contains(err.Error(), "\n")) {
			t.Fatalf("the error %q is not one line about the file", err)
		}
		var stored File
		if encoded, err := json.Marshal(file); err != nil || json.Unmarshal(encoded, &stored) != nil || !reflect.DeepEqual(file, stored) {
			t.Fatalf("%+v is stored as %+v", file, stored)
		}
	})
}
