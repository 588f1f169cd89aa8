package ladder

import (
	"fmt"
	"path"
	"strings"
	"testing"
	"time"

	"origin/internal/sidecar"
	"origin/internal/titlefile"
)

// folder reads files that are written as a name and traits: a height such as 720p,
// seconds such as 58s, a bitrate such as 64k, and "silent" or a language.
func folder(files string) (rungs []Rung) {
	for file := range strings.SplitSeq(files, ", ") {
		traits := strings.Fields(file)
		r := Rung{Key: "dune/" + traits[0], Duration: time.Minute, AudioCodec: "aac", AudioTracks: 1}
		for _, trait := range traits[1:] {
			var n int
			var unit string
			switch _, _ = fmt.Sscanf(trait, "%d%s", &n, &unit); {
			case unit == "p":
				r.Width, r.Height, r.Bandwidth = n*16/9, n, int64(n)
			case unit == "s":
				r.Duration = time.Duration(n) * time.Second
			case unit == "k":
				r.Bandwidth = int64(n)
			case trait == "silent":
				r.AudioCodec, r.AudioTracks = "", 0
			case trait == "broken":
				r = Rung{Key: r.Key, Fault: "it is damaged"}
			default:
				r.Language = trait
			}
		}
		rungs = append(rungs, r)
	}
	return rungs
}

// outcome lists the renditions, the dubs with their names, and what is left out.
func outcome(t *testing.T, files, titleFile string) string {
	t.Helper()
	stated, err := titlefile.Parse([]byte(titleFile))
	if err != nil {
		t.Fatal(err)
	}
	var members []Rung
	keys, err := Members(keysOf(folder(files)), stated)
	if err != nil {
		return err.Error()
	}
	for _, r := range folder(files) {
		if strings.Contains(strings.Join(keys, " ")+" ", r.Key+" ") {
			members = append(members, r)
		}
	}
	says := &stated
	if titleFile == "" {
		says = nil
	}
	c, err := Compose(members, []string{"dune/en.srt"}, says)
	if err != nil {
		return err.Error()
	}
	text := strings.ReplaceAll(strings.Join(c.Renditions, " "), "dune/", "")
	for _, d := range c.Dubs {
		text += fmt.Sprintf(" +%s=%s", path.Base(d.Key), d.DisplayName("?"))
	}
	for _, o := range c.Omitted {
		text += " -" + path.Base(o.Key)
	}
	return text
}

func TestWhichAudioFilesJoin(t *testing.T) {
	for files, want := range map[string]string{
		"video_96p.mp4 96p silent, video_192p.mp4 192p silent, audio_es.m4a, audio_en.mp4": "video_192p.mp4 video_96p.mp4 +audio_en.mp4=English +audio_es.m4a=Español",

		"video.mp4 720p silent, audio.mp4":                        "video.mp4 +audio.mp4=?",
		"720p.webm 720p silent, en.opus.webm":                     "720p.webm +en.opus.webm=English",
		"film.mp4 720p, film_de.m4a 50s, german.mp3 70s":          "film.mp4 +film_de.m4a=Deutsch +german.mp3=Deutsch",
		"v.mp4 720p silent, de.m4a, en-ad.m4a, fr.orig.m4a":       "v.mp4 +fr.orig.m4a=Français +de.m4a=Deutsch +en-ad.m4a=English (audio description)",
		"v.mp4 720p silent, audio_64k.m4a 64k, audio_96k.m4a 96k": "v.mp4 +audio_96k.m4a=? -audio_64k.m4a",
		"v.mp4 720p silent, audio1.m4a, audio2.m4a":               "v.mp4 +audio1.m4a=? +audio2.m4a=?",
		"v.mp4 720p silent, narration.mp3":                        "v.mp4 +narration.mp3=?",
		"v.mp4 720p silent, audio.m4a, theme.mp3":                 "v.mp4 +audio.m4a=? -theme.mp3",
		"720p.mp4 720p en, track2.m4a es":                         "720p.mp4 +track2.m4a=?",
		"720p.mp4 720p en, audio.m4a en":                          "720p.mp4 -audio.m4a",
		"720p.mp4 720p, es.m4a 30s, fr.m4a broken":                "720p.mp4 -es.m4a -fr.m4a",
		"720p.mp4 720p, interview_en.mp3 55s, no_music.mp3":       "720p.mp4 -no_music.mp3 -interview_en.mp3",
		"film.mp4 720p, theme.mp3":                                "it holds one video, and no audio file that goes with it",
		"ep1.mp4 720p, ep2.mp4 360p, es.m4a":                      "its videos are numbered as episodes",
		"720p.mp4 720p silent, audio_ch1.m4a, audio_ch2.m4a":      "720p.mp4 +audio_ch1.m4a=? +audio_ch2.m4a=?",
	} {
		if got := outcome(t, files, ""); got != want {
			t.Errorf("%s:\n got %s\nwant %s", files, got, want)
		}
	}
}

func TestWhatAnAudioFilesNameSays(t *testing.T) {
	for names, want := range map[string]sidecar.Label{
		"a/720p.mp4 a/audio_pt-BR_128k.m4a":             {Language: "pt-BR"},
		"a/720p.mp4 a/audio-es-419-stereo.m4a":          {Language: "es-419"},
		"a/720p.mp4 a/Audio_(Brazilian_Portuguese).m4a": {Language: "pt-BR"},
		"a/720p.mp4 a/eng_commentary.ac3":               {Language: "en", Commentary: true},
		"a/720p.mp4 a/fr.default.m4a":                   {Language: "fr", Default: true},
		"a/it.mp4 a/it.m4a":                             {},
		"a/it.mp4 a/it.it.m4a":                          {Language: "it"},
		"a/Let_it_be_720p.mp4 a/Let_it_be.m4a":          {},
		"french-kiss/720p.mp4 french-kiss/french.mp3":   {Language: "fr"},
		"english/720p.mp4 english/english.mp3":          {Language: "en"},
		"film.mp4 film.es.Cine_Club.m4a":                {Language: "es", Name: "Cine Club"},
	} {
		video, key, _ := strings.Cut(names, " ")
		if got := readAudioName(key, []string{video}).Label; got != want {
			t.Errorf("%s: got %+v, want %+v", names, got, want)
		}
	}
}

func TestATitleFileOverrulesGuesses(t *testing.T) {
	const files = "ep1.mp4 720p, ep2.mp4 720p, trailer.mp4 360p 9s, theme.mp3 9s, es.m4a, bad.mp3 broken"
	for titleFile, want := range map[string]string{
		"video: [ep1.mp4, ep2.mp4]":                         "ep1.mp4 ep2.mp4 +es.m4a=Español -theme.mp3 -bad.mp3",
		"ladder: true\nexclude: [trailer.mp4, '*.mp3']":     "ep1.mp4 ep2.mp4 +es.m4a=Español",
		"video: ep1.mp4\naudio: theme.mp3\nexclude: '*.m*'": "ep1.mp4 +theme.mp3=?",
		"ladder: false":                                    `its title.yaml says "ladder: false"`,
		"ladder: true":                                     "its videos differ in length by 51.0 s, and renditions by at most 1s",
		"video: EP1.mkv":                                   `title.yaml, line 1: "EP1.mkv" is not among the folder's media and subtitle files`,
		"video: ep1.mp4\naudio: es.mp3":                    `title.yaml, line 2: "es.mp3" is not among the folder's media and subtitle files; "es.m4a" is`,
		"video: ep1.mp4\naudio: bad.mp3":                   `title.yaml, line 2: "bad.mp3" cannot be played: it is damaged`,
		"video: ep1.mp4\naudio: en.srt":                    `title.yaml, line 2: "en.srt" holds subtitles, not audio`,
		"video: ep1.mp4\naudio: ep2.mp4":                   `title.yaml, line 2: "ep2.mp4" has a picture, but is not listed under video`,
		"video: ep1.mp4\naudio: {file: ep1.mp4, track: 2}": `title.yaml, line 2: "ep1.mp4" has no audio track 2 that can be played; it has 1`,
		"video: [ep1.mp4, es.m4a]":                         `title.yaml, line 1: "es.m4a" has no video track 1 that can be played; it has 0`,
	} {
		if got := outcome(t, files, titleFile); got != want {
			t.Errorf("%q:\n got %s\nwant %s", titleFile, got, want)
		}
	}
}

func TestWhatIsNearlyALadder(t *testing.T) {
	for files, want := range map[string]bool{
		"360p.mp4 360p, 720p.mp4 720p 62s":            true,
		"a.mp4 360p, b.mp4 720p, trailer.mp4 720p 9s": true,
		"film.mp4 720p, theme.mp3":                    true,
		"film.mp4 720p, theme.mp3 9s":                 false,
		"cats.mp4 720p, dogs.mp4 720p":                false,
		"ep1.720p.mp4 720p, ep2.360p.mp4 360p":        false,
	} {
		if got := Nearly(folder(files)); got != want {
			t.Errorf("%s: got %v", files, got)
		}
	}
}

func FuzzAudioName(f *testing.F) {
	f.Add("a/film.pt-BR.ad.Cine.m4a", "a/film.mp4")
	f.Fuzz(func(t *testing.T, key, video string) {
		NamedAsAudio(key)
		MayBeDub(key)
		if l := readAudioName(key, []string{video}).Label; l.DisplayName("Audio") == "" {
			t.Fatalf("%+v has no name", l)
		}
	})
}
