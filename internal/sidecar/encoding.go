package sidecar

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/language"
)

// decode returns a file's text, and a warning if that took a guess.
func decode(data []byte, tag string) (text, doubt string) {
	e := wideEncoding(data)
	if e == nil {
		switch sound, broken := countUTF8(data); {
		case broken == 0:
			return string(data), ""
		case sound > 4*broken, bytes.HasPrefix(data, []byte("\uFEFF")):
			return strings.ToValidUTF8(string(data), "\uFFFD"), "some of its bytes are not UTF-8, and show as \uFFFD"
		}
		e = codePage(tag)
		doubt = fmt.Sprintf("it is not Unicode, and is read as %s; if letters look wrong, save it as UTF-8", e)
	}
	decoded, _ := e.NewDecoder().Bytes(data) // these decoders replace what they cannot read
	return string(decoded), doubt
}

// wideEncoding tells UTF-16 and UTF-32 by how they spell the arrow between times, or
// the start of an ASS event, which works with or without a byte-order mark. It returns
// nil for others.
func wideEncoding(data []byte) encoding.Encoding {
	var best encoding.Encoding
	most := 0
	for _, e := range []encoding.Encoding{
		utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	} {
		arrow, _ := e.NewEncoder().Bytes([]byte("->")) // any of them can spell these
		event, _ := e.NewEncoder().Bytes([]byte("Dialogue:"))
		width, n := len(arrow)/2, 0
		for i := 0; i < len(data); i += width {
			if bytes.HasPrefix(data[i:], arrow) || bytes.HasPrefix(data[i:], event) {
				n++
			}
		}
		if n > most {
			best, most = e, n
		}
	}
	return best
}

// countUTF8 counts the characters beyond ASCII, and the bytes that are none.
func countUTF8(data []byte) (sound, broken int) {
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if size > 1 {
			sound++
		} else if r == utf8.RuneError {
			broken++
		}
		data = data[size:]
	}
	return sound, broken
}

var scriptPages = map[string]encoding.Encoding{
	"Cyrl": charmap.Windows1251, "Grek": charmap.Windows1253, "Hebr": charmap.Windows1255,
	"Arab": charmap.Windows1256, "Thai": charmap.Windows874,
	"Jpan": japanese.ShiftJIS, "Kore": korean.EUCKR, "Hans": simplifiedchinese.GB18030, "Hant": traditionalchinese.Big5,
}

var latinPages = map[*charmap.Charmap][]string{
	charmap.Windows1250: {"bs", "cs", "hr", "hu", "pl", "ro", "sk", "sl", "sq", "sr"},
	charmap.Windows1254: {"az", "tr"},
	charmap.Windows1257: {"et", "lt", "lv"},
	charmap.Windows1258: {"vi"},
}

// codePage returns the one in which Windows saves a language.
func codePage(tag string) encoding.Encoding {
	parsed := language.Make(tag)
	script, _ := parsed.Script()
	if e := scriptPages[script.String()]; e != nil {
		return e
	}
	base, _ := parsed.Base()
	for e, languages := range latinPages {
		if slices.Contains(languages, base.String()) {
			return e
		}
	}
	return charmap.Windows1252
}
