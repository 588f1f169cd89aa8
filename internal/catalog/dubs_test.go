package catalog

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"origin/internal/archive"
	"origin/internal/media/mediatest"
	"origin/internal/sidecar"
)

// A diskLibrary is a catalogue over a directory, in which reads of one key can be stalled.
type diskLibrary struct {
	archive.Archive
	t          *testing.T
	c          *Catalog
	dir, state string
	stalled    atomic.Pointer[string]
	stats      atomic.Int64
}

func onDisk(t *testing.T, onDemand bool, files map[string][]byte, test func(*testing.T, *diskLibrary)) {
	synctest.Test(t, func(t *testing.T) {
		l := &diskLibrary{t: t, dir: t.TempDir(), state: t.TempDir()}
		for key, content := range files {
			l.put(key, content)
		}
		a, err := archive.Open(archive.Options{URL: l.dir})
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = a.Close() })
		l.Archive = a
		l.c = open(t, l, l.state, onDemand)
		test(t, l)
	})
}

func (l *diskLibrary) Stat(ctx context.Context, key string) (archive.Object, error) {
	l.stats.Add(1)
	return l.Archive.Stat(ctx, key)
}

func (l *diskLibrary) Read(ctx context.Context, o archive.Object, offset, length int64) (io.ReadCloser, error) {
	if key := l.stalled.Load(); key != nil && *key == o.Key {
		<-ctx.Done()
		return nil, ctx.Err()
	}
	return l.Archive.Read(ctx, o, offset, length)
}

// put writes a file behind the catalogue's back, or for nil deletes it.
func (l *diskLibrary) put(key string, content []byte) {
	name := filepath.Join(l.dir, key)
	err := errors.Join(os.RemoveAll(name), os.MkdirAll(filepath.Dir(name), 0o755))
	if content != nil {
		long := time.Unix(int64(len(content)), 0) // ago, or it would count as still being written
		err = errors.Join(err, os.WriteFile(name, content, 0o644), os.Chtimes(name, long, long))
	}
	if err != nil {
		l.t.Fatal(err)
	}
}

// change is put as the API does it.
func (l *diskLibrary) change(key string, content []byte) {
	l.put(key, content)
	if err := l.c.Changed(l.t.Context(), key); err != nil {
		l.t.Fatal(err)
	}
}

// want checks the menu of a title's audio and subtitles, where a star marks a default.
func (l *diskLibrary) want(key, menu string) *Asset {
	l.t.Helper()
	a, err := l.c.Asset(l.t.Context(), key)
	if err != nil {
		l.t.Fatalf("%s: %v", key, err)
	}
	var names []string
	add := func(label sidecar.Label, otherwise string) {
		if names = append(names, label.DisplayName(otherwise)); label.Default {
			names[len(names)-1] += "*"
		}
	}
	for _, title := range slices.Concat(a.Renditions[:1], a.Dubs) {
		for _, track := range audioTracks(title.Index) {
			add(a.AudioLabel(title, track), "Audio")
		}
	}
	for n := range a.Renditions[0].Index.Texts {
		add(a.TextLabel(a.Renditions[0], n), "Subtitles")
	}
	for _, s := range a.Sidecars {
		add(s.Label, "Subtitles")
	}
	if got := strings.Join(names, ", "); got != menu {
		l.t.Fatalf("%s offers %q, want %q", key, got, menu)
	}
	return a
}

// wantListed checks a record's audio files and warnings, once listings have caught up.
func (l *diskLibrary) wantListed(key, audioFiles, warning string) {
	l.t.Helper()
	time.Sleep(20 * time.Second)
	r, ok := l.c.Record(key)
	if !ok || strings.Join(r.Summary.AudioFiles, " ") != audioFiles || (warning == "") != (r.Summary.Warnings == nil) ||
		!strings.Contains(strings.Join(r.Summary.Warnings, "\n"), warning) {
		l.t.Fatalf("%s is listed as %+v, want %q and the warning %q", key, r.Summary, audioFiles, warning)
	}
}

func picture(kilobits int) []byte {
	return mediatest.MP4{}.Film(mediatest.Options{Bitrate: kilobits * 1000, NoAudio: true})
}

func talkie(kilobits int, languages ...string) []byte {
	return mediatest.Film(mediatest.Options{Bitrate: kilobits * 1000, Languages: languages})
}

func sound(seed uint64, length time.Duration) []byte {
	return mediatest.MP4{}.Film(mediatest.Options{Seed: seed, Duration: length, NoVideo: true})
}

var someCues = []byte("1\n00:00:01,000 --> 00:00:02,000\nHola\n")

func splitFilm() map[string][]byte {
	return map[string][]byte{
		"film/low.mp4": picture(100), "film/high.mp4": picture(200),
		"film/audio_en.mp4": sound(1, 0), "film/audio_es.m4a": sound(2, 11*time.Second),
	}
}

func TestALadderFollowsItsDubs(t *testing.T) {
	onDisk(t, false, splitFilm(), func(t *testing.T, l *diskLibrary) {
		l.wantListed("film", "film/audio_en.mp4 film/audio_es.m4a", "")
		before := l.want("film", "English*, Español")

		l.change("film/german.m4a", sound(3, 0))
		l.want("film", "English*, Español, Deutsch")
		l.change("film/audio_es.m4a", sound(4, 13*time.Second))
		replaced := l.want("film", "English*, Español, Deutsch").Dubs[1]
		for _, title := range []*Title{before.Renditions[1], before.Dubs[0], before.Dubs[1], replaced} {
			if got, err := l.c.Version(t.Context(), "film", title.Version); err != nil || got.Noncurrent != (title == before.Dubs[1]) {
				t.Errorf("%s in version %s: got %+v and %v", title.Key, title.Version, got, err)
			}
		}

		l.put("film/audio_es.m4a", nil)
		l.put("film/theme.m4a", sound(5, 2*time.Second))
		l.wantListed("film", "film/audio_en.mp4 film/german.m4a", `"theme.m4a": it is left out: it lasts 2.0 s and the video 12.0 s`)
		l.want("film", "English*, Deutsch")
	})
}

func TestADubGoesWithTheVideoThatItIsNamedFor(t *testing.T) {
	files := map[string][]byte{
		"film.ts": talkie(100, "eng"), "film.es.m4a": sound(1, 0), "film.es.srt": someCues, "film.m4a": sound(2, 0),
		"film.de.ts": talkie(101, "ger"), "film.2.ts": talkie(102), "film.2.fr.m4a": sound(3, 0),
	}
	onDisk(t, false, files, func(t *testing.T, l *diskLibrary) {
		l.wantListed("film.ts", "film.es.m4a", `"film.m4a": it is left out: it has no video, and nothing says`)
		dub := l.want("film.ts", "English, Español, Español").Dubs[0]
		l.want("film.2.ts", "Audio, Français")

		l.stats.Store(0)
		if got, err := l.c.Version(t.Context(), "film.ts", dub.Version); err != nil || got.Key != dub.Key || l.stats.Load() != 0 {
			t.Errorf("got %v and %v after %d lookups", got, err, l.stats.Load())
		}
		other := open(t, l, t.TempDir(), true)
		if got, err := other.Version(t.Context(), "film.ts", dub.Version); err != nil || got.Key != dub.Key {
			t.Errorf("another node got %v and %v", got, err)
		}
		german, _ := l.c.Record("film.de.ts")
		if _, err := l.c.Version(t.Context(), "film.ts", german.Version); !errors.Is(err, ErrNotFound) {
			t.Errorf("another video under this one's key gave %v", err)
		}

		l.change("film.it.mp4", sound(4, 0))
		l.change("film.es.m4a", nil)
		l.want("film.ts", "English, Italiano, Español")
		l.change("film.m4a", nil)
		l.put("film.pob.m4a", sound(5, 0))
		l.wantListed("film.ts", "film.it.mp4 film.pob.m4a", "")
	})
}

func TestADubThatIsBeingIndexedHoldsUpOnlyASilentTitle(t *testing.T) {
	files := splitFilm()
	files["talk.ts"], files["mime.mp4"] = talkie(100, "eng"), picture(100)
	onDisk(t, true, files, func(t *testing.T, l *diskLibrary) {
		for _, c := range []struct{ key, dub, menu string }{{"film", "film/fr.m4a", "English*, Español"}, {"talk.ts", "talk.fr.m4a", "English"}} {
			l.want(c.key, c.menu)
			l.stalled.Store(&c.dub)
			l.change(c.dub, sound(3, 0))
			start := time.Now()
			for range 5 {
				l.want(c.key, c.menu)
			}
			if waited := time.Since(start); waited > dubTimeout {
				t.Errorf("viewers of %s waited %v", c.key, waited)
			}
			l.change(c.dub, nil)
		}
		l.stalled.Store(new("mime.en.m4a"))
		l.change("mime.en.m4a", sound(3, 0))
		if _, err := l.c.Asset(t.Context(), "mime.mp4"); !errors.Is(err, ErrIndexing) {
			t.Errorf("with its only sound still to come, a title gave %v", err)
		}
	})
}

func TestATitleFileLabelsTracksAndChoosesFiles(t *testing.T) {
	files := map[string][]byte{
		"film/a.ts": talkie(200, "eng", "eng"), "film/b.ts": talkie(100, "eng", "eng"), "film/extra.ts": talkie(150),
		"film/take2.m4a": sound(1, 5*time.Second), "film/subs.srt": someCues, "film/draft.srt": someCues,
		"film/title.yml": []byte(`
video: [a.ts, b.ts]
audio:
  - {file: b.ts, track: 2, role: description}
  - {file: take2.m4a, language: es, label: Castellano, default: true}
subtitles:
  - {file: subs.srt, language: es, role: forced}
exclude: [draft.*, old.srt]
`),
		"solo/film.mp4":   mediatest.MP4{Cues: []mediatest.Cue{{End: time.Second, Text: "Salut"}}}.Film(mediatest.Options{}),
		"solo/title.yaml": []byte("subtitles: {file: film.mp4, role: sdh, default: true}"),
	}
	onDisk(t, false, files, func(_ *testing.T, l *diskLibrary) {
		l.wantListed("film", "film/take2.m4a", `title.yaml, line 8: "old.srt" matches no file`)
		l.want("film", "English, English (audio description), Castellano*, Español (forced)")
		l.want("solo", "Audio, Français (SDH)*")
		l.want("solo/film.mp4", "Audio, Français (SDH)*")
		l.change("solo/title.yaml", []byte("audio: {file: film.mp4, language: Deutsch}"))
		l.want("solo", "Deutsch, Français")
		l.want("solo/film.mp4", "Deutsch, Français")
	})
}

func TestATitleFileEndsALadderButNotItsViewings(t *testing.T) {
	files := map[string][]byte{"run/5k.ts": talkie(100), "run/10k.ts": talkie(200), "run/en.srt": someCues}
	onDisk(t, false, files, func(t *testing.T, l *diskLibrary) {
		l.wantListed("run", "", "")
		a := l.want("run", "Audio, English")
		for _, c := range []struct{ text, reason, warning string }{
			{"ladder: false", `its title.yaml says "ladder: false"`, ""},
			{"\nlader: false", `title.yaml, line 2: unknown key "lader"`, "its folder is not one title: title.yaml, line 2"},
			{"subtitles: de.srt", `title.yaml, line 1: "de.srt" is not among`, "its folder is not one title: title.yaml, line 1"},
		} {
			l.put("run/title.yaml", []byte(c.text))
			l.wantListed("run/5k.ts", "", c.warning)
			_, listed := l.c.Record("run")
			why := l.c.WhyNoLadder("run")
			if _, err := l.c.Asset(t.Context(), "run"); listed || err == nil || !strings.Contains(err.Error(), c.reason) || !strings.Contains(why, c.reason) {
				t.Errorf("%q: listed is %v, a player gets %v, and an admin %q", c.text, listed, err, why)
			}
			_, err := l.c.Version(t.Context(), "run", a.Renditions[0].Version)
			if _, cuesErr := l.c.Sidecar(t.Context(), "run", a.Sidecars[0].ID); err != nil || cuesErr != nil {
				t.Errorf("%q: a viewing gets %v and %v", c.text, err, cuesErr)
			}
			l.want("run/5k.ts", "Audio")
		}
		l.put("run/de.srt", someCues)
		l.wantListed("run", "", "")

		l.change("run/title.yaml", []byte("ladder: false"))
		time.Sleep(time.Second)
		l.put("run/title.yaml", nil)
		l.wantListed("run", "", "")
	})
}

func TestAStoredSidecarGetsTheLanguageThatThisReleaseKnows(t *testing.T) {
	onDisk(t, true, map[string][]byte{"film.ts": talkie(100), "film.pob.srt": someCues}, func(t *testing.T, l *diskLibrary) {
		l.want("film.ts", "Audio, Português (Brasil)")
		g, _ := l.c.store.Group("film.ts")
		g.Sidecars[0].Label = sidecar.Label{Name: "pob"}
		if err := errors.Join(l.c.store.PutGroup("film.ts", g), l.c.Close()); err != nil {
			t.Fatal(err)
		}
		l.stalled.Store(new("film.pob.srt"))
		l.c = open(t, l, l.state, true)
		if a := l.want("film.ts", "Audio, Português (Brasil)"); a.Sidecars[0].ID != g.Sidecars[0].ID {
			t.Error("its URLs have changed")
		}
	})
}
