package media

import (
	"strings"
	"unicode"

	"golang.org/x/text/language"
)

// LanguageTag turns a container's language into the RFC 5646 tag that playlists
// need, such as "ger" or "deu" into "de". It returns "" for anything else.
func LanguageTag(code string) string {
	const maxTag = 35 // RFC 5646, 4.4.1
	if len(code) > maxTag {
		return ""
	}
	tag, err := language.Parse(code)
	if err != nil || tag == language.Und {
		return ""
	}
	return tag.String()
}

// Printable returns the start of a name, without what could act on a terminal.
func Printable(name string) string {
	const maxName = 128 // bytes
	name = strings.ToValidUTF8(name[:min(len(name), maxName)], "")
	return strings.Clone(strings.TrimSpace(strings.Map(func(r rune) rune {
		if !unicode.IsPrint(r) {
			return -1
		}
		return r
	}, name)))
}
