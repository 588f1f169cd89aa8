package sidecar

import (
	"cmp"
	"slices"
	"strings"
)

// A Label says what an audio or subtitle track is. It is stored as JSON.
type Label struct {
	Language    string `json:"language,omitempty"`    // an RFC 5646 tag
	Name        string `json:"name,omitempty"`        // the track's title, or the other words of its file's name
	Verbatim    bool   `json:"verbatim,omitempty"`    // Name was written for the menu, and is shown as it is
	Forced      bool   `json:"forced,omitempty"`      // subtitles that are shown only for foreign dialogue
	SDH         bool   `json:"sdh,omitempty"`         // subtitles that describe sounds too
	Description bool   `json:"description,omitempty"` // audio that describes the picture
	Commentary  bool   `json:"commentary,omitempty"`
	Default     bool   `json:"default,omitempty"` // players should start with it
}

// LabelOf reads the parts of a subtitle file's name between its video's and its
// extension, such as "pt-BR.forced".
func LabelOf(parts string) (l Label) {
	var words []string
	var languagePart string
	for part := range strings.SplitSeq(parts, ".") {
		switch word, tag := strings.ToLower(part), LanguageOf(part); {
		case word == "forced":
			l.Forced = true
		case word == "sdh", word == "cc", word == "hi" && l.Language != "": // alone, it is Hindi
			l.SDH = true
		case tag != "" && (!SameLanguage(tag, l.Language) || len(tag) > len(l.Language)):
			words = append(words, languagePart)
			l.Language, languagePart = tag, part
		default:
			l.Commentary = l.Commentary || word == "commentary"
			words = append(words, part)
		}
	}
	l.Name = strings.Join(strings.Fields(strings.Join(words, " ")), " ")
	return l
}

// DisplayName returns a name for a player's menu, such as "Deutsch" or "English (audio
// description)". otherwise stands in for a label with neither a language nor a name.
func (l Label) DisplayName(otherwise string) string {
	if l.Verbatim {
		return l.Name
	}
	name, words := l.Name, Words(l.Name)
	marks := []struct {
		applies bool
		text    string
		saidBy  []string
	}{
		{l.Description, "audio description", []string{"ad", "description", "descriptions", "described", "descriptive", "audiodescription"}},
		{l.Commentary, "commentary", []string{"commentary"}},
		{l.Forced, "forced", []string{"forced"}},
		{l.SDH, "SDH", []string{"sdh", "cc"}},
	}
	for _, m := range marks {
		if m.applies && (strings.EqualFold(name, m.text) || len(words) == 1 && slices.Contains(m.saidBy, words[0])) {
			name, words = "", nil // it says no more than the mark
		}
	}
	namesLanguage := func(word string) bool { return len(word) > len("eng") && SameLanguage(LanguageOf(word), l.Language) }
	switch {
	case l.Language == "":
		name = cmp.Or(name, otherwise)
	case name == "", len(name) <= len("eng") && SameLanguage(LanguageOf(name), l.Language):
		name = ownName(l.Language)
	case !slices.ContainsFunc(words, namesLanguage):
		name = ownName(l.Language) + " - " + name
	}
	for _, m := range marks {
		if m.applies && !slices.ContainsFunc(words, func(word string) bool { return slices.Contains(m.saidBy, word) }) {
			name += " (" + m.text + ")"
		}
	}
	return name
}
