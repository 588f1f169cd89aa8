package sidecar

import (
	"testing"

	"golang.org/x/text/unicode/norm"
)

func TestCodesAndNamesAreLanguages(t *testing.T) {
	for want, texts := range map[string][]string{
		"pt-BR":   {"pob", "PB", "pt_br", "Brazilian Portuguese", "Portuguese (Brazil)", "Português (Brasil)"},
		"de":      {"ger", "deu", "Deutsch", "GERMAN"},
		"es":      {"Español", "espanol", norm.NFD.String("Español"), "Spanish"},
		"es-419":  {"spl", "Latino", "Spanish (Latin America)"},
		"fr":      {"French", "Français"},
		"zh-Hant": {"zht", "Chinese (Traditional)", "繁體中文"},
		"zh":      {"Chinese", "中文"},
		"ja":      {"日本語"},
		"ko":      {"한국어"},
		"ru":      {"Русский"},
		"hi":      {"हिन्दी", "Hindi"},
		"no":      {"Norwegian", "norsk"},
		"sr":      {"scc", "Serbian"},
		"":        {"", "the", "Latin", "final", "1080p", "x264", "Director's cut"},
	} {
		for _, text := range texts {
			if got := LanguageOf(text); got != want {
				t.Errorf("%q is %q, want %q", text, got, want)
			}
		}
	}
	for name, want := range map[string]string{
		"arabic": "ar", "bulgarian": "bg", "croatian": "hr", "czech": "cs", "danish": "da", "dutch": "nl", "english": "en",
		"finnish": "fi", "greek": "el", "hebrew": "he", "hungarian": "hu", "indonesian": "id", "italian": "it", "persian": "fa",
		"polish": "pl", "portuguese": "pt", "romanian": "ro", "swedish": "sv", "thai": "th", "turkish": "tr",
		"ukrainian": "uk", "vietnamese": "vi",
	} {
		if got := LanguageOf(name); got != want {
			t.Errorf("%q is %q, want %q", name, got, want)
		}
	}
}

func TestDisplayNames(t *testing.T) {
	for label, want := range map[Label]string{
		{}:                                   "Audio",
		{Description: true}:                  "Audio (audio description)",
		{Name: "Stereo"}:                     "Stereo",
		{Language: "de"}:                     "Deutsch",
		{Language: "es"}:                     "Español",
		{Language: "no"}:                     "Norsk",
		{Language: "pt-BR"}:                  "Português (Brasil)",
		{Language: "zh-Hant"}:                "繁體中文",
		{Language: "la"}:                     "Latin",
		{Language: "la-VA"}:                  "Latin (Vatican City)",
		{Language: "qaa"}:                    "qaa",
		{Language: "en", Description: true}:  "English (audio description)",
		{Language: "en", Name: "eng"}:        "English",
		{Language: "en", Name: "Surround"}:   "English - Surround",
		{Language: "de", Name: "German 5.1"}: "German 5.1",
		{Language: "en", Name: "English SDH", SDH: true}:                  "English SDH",
		{Language: "en", Name: "Director's commentary", Commentary: true}: "English - Director's commentary",
		{Language: "en", Name: "Original", Verbatim: true, Forced: true}:  "Original",
		LabelOf("fr.forced"):     "Français (forced)",
		LabelOf("Deutsch.hi"):    "Deutsch (SDH)",
		LabelOf("de.Deutsch"):    "Deutsch",
		LabelOf("en.commentary"): "English (commentary)",
	} {
		if got := label.DisplayName("Audio"); got != want {
			t.Errorf("%+v is %q, want %q", label, got, want)
		}
	}
}
