package server

import (
	"net/http"
	"net/url"
	"path"
	"strings"
	"unicode"
)

// downloadParam asks for an object as a file to save.
const downloadParam = "download"

func wantsAttachment(r *http.Request) bool {
	value := queryValue(r.URL.RawQuery, downloadParam)
	return value == "1" || value == "true"
}

// attachment returns the Content-Disposition that saves an object under the last part of its
// key. It follows RFC 6266, appendix D: a name that every client reads alike comes first,
// and then the exact one if that differs.
func attachment(key string) string {
	name := strings.Map(func(c rune) rune {
		// These could break the header, name a folder, or disguise the extension.
		if c == unicode.ReplacementChar || c == '\\' || unicode.In(c, unicode.Cc, unicode.Bidi_Control) {
			return '_'
		}
		return c
	}, path.Base(key))
	plain := strings.Map(func(c rune) rune {
		if c > unicode.MaxASCII || c == '"' || c == '%' {
			return '_'
		}
		return c
	}, name)

	value := `attachment; filename="` + plain + `"`
	if plain != name {
		value += "; filename*=UTF-8''" + strings.ReplaceAll(url.QueryEscape(name), "+", "%20")
	}
	return value
}
