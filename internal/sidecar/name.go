package sidecar

import (
	"path"
	"slices"
	"strings"

	"golang.org/x/text/language"
)

// notSubtitles are the other uses of WebVTT, as files are named for them.
var notSubtitles = []string{"chapters", "metadata", "sprite", "sprites", "storyboard", "thumbnails", "thumbs"}

// Is reports whether a key is that of a subtitle file.
func Is(key string) bool {
	parts := strings.Split(strings.ToLower(path.Base(key)), ".")
	n := len(parts)
	return n > 1 && parts[0] != "" && slices.Contains([]string{"srt", "vtt", "webvtt"}, parts[n-1]) &&
		!slices.Contains(notSubtitles, parts[n-2])
}

// A Label is what a file's name says about its subtitles.
type Label struct {
	Language string `json:"language,omitempty"` // an RFC 5646 tag
	Name     string `json:"name,omitempty"`     // the words that mean nothing else
	Forced   bool   `json:"forced,omitempty"`   // they translate only what is foreign
	SDH      bool   `json:"sdh,omitempty"`      // they describe sounds too
}

// LabelOf reads the parts of a name between its video's and its extension, such
// as "pt-BR.forced".
func LabelOf(parts string) (l Label) {
	var words []string
	var languagePart string
	for part := range strings.SplitSeq(parts, ".") {
		switch word, tag := strings.ToLower(part), languageOf(part); {
		case word == "forced":
			l.Forced = true
		case word == "sdh", word == "cc", word == "hi" && l.Language != "": // alone, it is Hindi
			l.SDH = true
		case tag != "":
			words = append(words, languagePart)
			l.Language, languagePart = tag, part
		default:
			words = append(words, part)
		}
	}
	l.Name = strings.Join(strings.Fields(strings.Join(words, " ")), " ")
	return l
}

var languageNames = map[string]string{
	"arabic": "ar", "bulgarian": "bg", "chinese": "zh", "croatian": "hr", "czech": "cs", "danish": "da",
	"dutch": "nl", "english": "en", "finnish": "fi", "french": "fr", "german": "de", "greek": "el",
	"hebrew": "he", "hindi": "hi", "hungarian": "hu", "indonesian": "id", "italian": "it", "japanese": "ja",
	"korean": "ko", "norwegian": "no", "persian": "fa", "polish": "pl", "portuguese": "pt", "romanian": "ro",
	"russian": "ru", "serbian": "sr", "spanish": "es", "swedish": "sv", "thai": "th", "turkish": "tr",
	"ukrainian": "uk", "vietnamese": "vi",
	"chs": "zh-Hans", "cht": "zh-Hant", "fil": "fil", "yue": "yue",
}

// bibliographic are the codes of ISO 639-2/B, which differ from the usual ones.
var bibliographic = map[string]string{
	"alb": "sq", "arm": "hy", "baq": "eu", "bur": "my", "chi": "zh", "cze": "cs", "dut": "nl", "fre": "fr",
	"geo": "ka", "ger": "de", "gre": "el", "ice": "is", "mac": "mk", "mao": "mi", "may": "ms", "per": "fa",
	"rum": "ro", "slo": "sk", "tib": "bo", "wel": "cy",
}

// languageOf returns the tag that a part of a name stands for, or "". Almost any
// three letters are some language's code, so it takes only those languages that
// have two-letter codes too.
func languageOf(part string) string {
	const maxTag = 35 // RFC 5646, 4.4.1
	word := strings.ToLower(part)
	if tag := languageNames[word] + bibliographic[word]; tag != "" || len(part) > maxTag {
		return tag
	}
	tag, err := language.Parse(part)
	if base, _, _ := tag.Raw(); err != nil || len(base.String()) != 2 {
		return ""
	}
	return tag.String()
}
