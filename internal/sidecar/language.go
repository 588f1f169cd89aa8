package sidecar

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"sync"
	"unicode"

	"golang.org/x/text/cases"
	"golang.org/x/text/language"
	"golang.org/x/text/language/display"
	"golang.org/x/text/unicode/norm"
)

// otherCodes are those that language.Parse does not know, or takes for something else.
var otherCodes = map[string]string{
	// ISO 639-2/B, where it differs from the usual codes.
	"alb": "sq", "arm": "hy", "baq": "eu", "bur": "my", "chi": "zh", "cze": "cs", "dut": "nl", "fre": "fr",
	"geo": "ka", "ger": "de", "gre": "el", "ice": "is", "mac": "mk", "mao": "mi", "may": "ms", "per": "fa",
	"rum": "ro", "scc": "sr", "scr": "hr", "slo": "sk", "tib": "bo", "wel": "cy",
	// OpenSubtitles.
	"pob": "pt-BR", "pb": "pt-BR", "pom": "pt-MZ", "spn": "es-ES", "spl": "es-419", "ea": "es-419",
	"zht": "zh-Hant", "zt": "zh-Hant", "zhe": "zh", "ze": "zh", "zhc": "yue", "mne": "cnr",
	// Common in the names of files.
	"chs": "zh-Hans", "zhs": "zh-Hans", "cht": "zh-Hant", "ptbr": "pt-BR", "ptb": "pt-BR", "fil": "fil", "yue": "yue",
}

// LanguageOf returns the RFC 5646 tag that a code or a language's name stands for,
// or "". Almost any three letters are some language's code, so it takes only those
// languages that have two-letter codes too.
func LanguageOf(text string) string {
	const maxText = 64
	if len(text) > maxText {
		return ""
	}
	if tag := otherCodes[strings.ToLower(text)]; tag != "" {
		return tag
	}
	if len(text) > len("eng") {
		if tag := languagesByName()[nameKey(text)]; tag != "" {
			return tag
		}
	}
	tag, err := language.Parse(text)
	if base, _, _ := tag.Raw(); err != nil || len(base.String()) != 2 {
		return ""
	}
	return tag.String()
}

// languagesByName maps the nameKey of each language's own and English names to its tag.
var languagesByName = sync.OnceValue(func() map[string]string {
	tags := map[string]string{}
	add := func(tag string, names ...string) {
		for _, name := range names {
			if key := nameKey(name); key != "" && tags[key] == "" {
				tags[key] = tag
			}
		}
	}
	add("no", "Norwegian", "Norsk")
	add("nb", "Norwegian Bokmål", "Norsk bokmål", "Bokmål")
	add("es", "Castellano", "Castilian")
	add("es-419", "Latino", "Español latino", "Latin Spanish")
	add("pt-BR", "Brazilian", "Português brasileiro", "Português do Brasil")
	add("fil", "Filipino", "Tagalog")
	add("id", "Bahasa Indonesia")
	add("fa", "Farsi")
	add("bn", "Bengali")
	add("sl", "Slovene")
	add("sr", "Srpski")
	add("zh", "Mandarin")

	english := display.English.Languages()
	for _, tag := range display.Supported.Tags() {
		if base, _ := tag.Base(); tag.String() == base.String() && (len(base.String()) == 2 || base.String() == "yue") {
			add(tag.String(), english.Name(tag), display.Self.Name(tag))
		}
	}
	for code := range strings.FieldsSeq("de-AT de-CH en-AU en-GB en-US es-419 es-ES es-MX fr-CA nl-BE pt-BR pt-PT zh-Hans zh-Hant") {
		tag := language.MustParse(code)
		base, _, region := tag.Raw()
		add(code, english.Name(tag), display.Self.Name(tag), ownName(code))
		if region != (language.Region{}) {
			add(code, english.Name(base)+" "+display.English.Regions().Name(region))
		}
	}
	return tags
})

// nameKey is the same for "Chinese (Simplified)" and "simplified chinese", and for
// "Español" and "Espanol".
func nameKey(name string) string { return strings.Join(slices.Sorted(slices.Values(Words(name))), " ") }

// Words splits a name at its punctuation, and takes out case and accents.
func Words(name string) []string {
	plain := strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFD.String(name))
	return strings.FieldsFunc(plain, func(r rune) bool { return !unicode.In(r, unicode.L, unicode.M, unicode.N) })
}

// ownName returns what a language's speakers call it, as in "Português (Brasil)".
// Failing that it returns the English name, or the tag.
func ownName(code string) string {
	tag, err := language.Raw.Parse(code)
	if err != nil {
		return code
	}
	base, script, region := tag.Raw()
	name, spoken := display.Self.Name(base), tag
	if name == "" {
		name, spoken = display.English.Languages().Name(base), language.English
	}
	switch {
	case name == "":
		return code
	case base.String() == "no":
		name = "norsk" // CLDR takes it for Bokmål
	case base.String() == "zh" && tag.String() != "zh":
		name, script = display.Self.Name(tag), language.Script{} // its name says which script
	}
	first, rest, _ := strings.Cut(name, " ")
	name = strings.TrimSpace(cases.Title(spoken, cases.NoLower).String(first) + " " + rest)

	var variety []string
	if script != (language.Script{}) {
		variety = append(variety, nameIn(display.Scripts(spoken), script))
	}
	if region != (language.Region{}) {
		variety = append(variety, nameIn(display.Regions(spoken), region))
	}
	if variety != nil {
		name += " (" + strings.Join(variety, ", ") + ")"
	}
	return name
}

// nameIn returns the name of a script or a region, or else its code.
func nameIn(n display.Namer, x fmt.Stringer) string {
	if n == nil {
		return x.String()
	}
	return cmp.Or(n.Name(x), x.String())
}

// SameLanguage reports whether two tags are of one language, in whatever variety.
func SameLanguage(a, b string) bool {
	a, _, _ = strings.Cut(a, "-")
	b, _, _ = strings.Cut(b, "-")
	return a == b
}
