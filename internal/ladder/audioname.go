package ladder

import (
	"path"
	"regexp"
	"slices"
	"strings"

	"origin/internal/sidecar"
)

var (
	audioExtensions = strings.Fields(".aac .ac3 .dts .eac3 .ec3 .flac .m4a .m4b .mka .mp2 .mp3 .mpa .oga .ogg .opus .wav .weba")
	// audioWord and formatWord match the words that encoders put in any audio file's name.
	audioWord  = regexp.MustCompile(`^(?:(?:audio|sound|dub)\d*|dubbed|aac|ac3|eac3|ec3|opus|flac|mp3|m4a)$`)
	formatWord = regexp.MustCompile(`^(?:(?:a|f|ch|track|stream)?\d+(?:ch|k?hz|k(?:bps|bit|b)?)?|a|track|stream|lang|only|main|` +
		`mono|stereo|surround|lc|low|mid|medium|high|dash|dashinit|frag)$`)
)

// HasAudioExtension reports whether a key's extension is one that no video has.
func HasAudioExtension(key string) bool {
	return slices.Contains(audioExtensions, strings.ToLower(path.Ext(key)))
}

// NamedAsAudio reports whether a file's name suggests audio alone, as do "a.m4a",
// "audio.mp4" and "es.webm". Only its content can confirm that.
func NamedAsAudio(key string) bool {
	if HasAudioExtension(key) {
		return true
	}
	n := readAudioName(key, nil)
	return len(n.unknown) == 0 && (n.saysAudio || n.isDistinct())
}

// MayBeDub reports whether a file is named as the dub of a single video is: it has an
// audio extension, or a last part such as that of "film.es.mp4" or "film.audio.webm".
func MayBeDub(key string) bool {
	last := path.Ext(sidecar.Stem(key))
	return HasAudioExtension(key) || last != "" && NamedAsAudio(last[1:]+path.Ext(key))
}

// An audioName is what the name of an audio file says.
type audioName struct {
	sidecar.Label
	saysAudio, saysDub, original bool
	unknown                      []string // the words that mean nothing here
	dotted                       bool     // it is a video's name and more, after a dot
}

// isDistinct reports whether the name tells the file from a copy of the video's own sound.
func (n audioName) isDistinct() bool {
	return n.Language != "" || n.Description || n.Commentary || n.saysDub
}

// readAudioName reads the words that a file does not share with the videos or its folder.
func readAudioName(key string, videos []string) (n audioName) {
	words, shared := ownWords(key, videos)
	n.dotted = slices.ContainsFunc(videos, func(video string) bool { return strings.HasPrefix(key, sidecar.Stem(video)+".") })
	var rest []string
	for _, word := range words {
		if !n.takeMark(word) {
			rest = append(rest, word)
		}
	}
	start, end, tag := findLanguage(rest)
	others := slices.Concat(rest[:start], rest[end:])
	n.unknown = slices.DeleteFunc(others, func(word string) bool { return slices.Contains(shared, word) })
	// Many short words are codes too, so among other words a code counts only in the usual places.
	if len(n.unknown) == 0 || end == len(rest) || n.dotted && start == 0 || len(strings.Join(rest[start:end], "")) > len("eng") {
		n.Language = tag
	}
	if n.dotted {
		n.Name = spelling(key, n.unknown)
	}
	return n
}

// takeMark reports whether a word is about a role or a format, and notes what it says.
func (n *audioName) takeMark(word string) bool {
	switch word {
	case "ad", "description", "described", "descriptive", "audiodescription":
		n.Description = true
	case "commentary":
		n.Commentary = true
	case "default":
		n.Default = true
	case "original", "orig":
		n.original = true
	default:
		isAudio := audioWord.MatchString(word)
		n.saysAudio, n.saysDub = n.saysAudio || isAudio, n.saysDub || isAudio && strings.HasPrefix(word, "dub")
		return isAudio || formatWord.MatchString(word) && word != "419" // as in es-419
	}
	return true
}

// ownWords returns the words of a file's name after those that it starts with in common
// with a video's or the folder's, and all the words of those.
func ownWords(key string, videos []string) (own, shared []string) {
	words, skip := sidecar.Words(path.Base(sidecar.Stem(key))), 0
	names := []string{path.Base(path.Dir(key))}
	for _, video := range videos {
		names = append(names, path.Base(sidecar.Stem(video)))
	}
	for _, name := range names {
		title := slices.DeleteFunc(sidecar.Words(name), quality.MatchString)
		shared = append(shared, title...)
		if len(title) <= len(words) && slices.Equal(title, words[:len(title)]) {
			skip = max(skip, len(title))
		}
	}
	if skip == len(words) && len(words) == 1 && !slices.Contains(names[1:], path.Base(sidecar.Stem(key))) {
		skip = 0 // "english/english.mp3" is still in English
	}
	return words[skip:], shared
}

// findLanguage returns the last run of words that names a language, the longest there is.
func findLanguage(words []string) (start, end int, tag string) {
	const maxWords = 3
	for end := len(words); end > 0; end-- {
		for start := max(end-maxWords, 0); start < end; start++ {
			if tag := sidecar.LanguageOf(strings.Join(words[start:end], "-")); tag != "" {
				return start, end, tag
			}
		}
	}
	return 0, 0, ""
}

// spelling returns some of a name's words as the name writes them.
func spelling(key string, words []string) string {
	parts := strings.FieldsFunc(path.Base(sidecar.Stem(key)), func(r rune) bool { return strings.ContainsRune("._ ", r) })
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool {
		return !slices.ContainsFunc(sidecar.Words(part), func(word string) bool { return slices.Contains(words, word) })
	}), " ")
}
