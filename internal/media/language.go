package media

import "golang.org/x/text/language"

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
