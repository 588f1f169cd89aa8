package node_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"path"
	"slices"
	"strings"
	"testing"
	"time"

	"origin/internal/archive"
	"origin/internal/chunks"
	"origin/internal/config"
	"origin/internal/derive/store"
	"origin/internal/media/mediatest"
	"origin/internal/node"
	"origin/internal/origintest"
	"origin/internal/server"
	"origin/internal/token"
)

// These tests put tracks into the derived store themselves, with ffmpeg off.

// putTrack stores a track as if a job had made it, and returns its key in the catalogue.
func putTrack(t *testing.T, o *origintest.Origin, key, profile string, content []byte) string {
	t.Helper()
	location := node.ArchiveOptions(o.Config)
	uploads, err := archive.Open(location)
	must(t, err)
	defer uploads.Close()
	source, err := uploads.Stat(t.Context(), key)
	must(t, err)
	location.URL = o.Config.DeriveStore()
	s, err := store.Open(store.Options{Location: location, Log: slog.New(slog.DiscardHandler)})
	must(t, err)
	defer s.Close()
	must(t, s.PutTrack(t.Context(), source, profile, bytes.NewReader(content), int64(len(content))))
	return fmt.Sprintf("%s//%016x/%s", key, uint64(chunks.SourceOf(source.ETag, source.Size)), store.TrackKey(source, profile))
}

func madeRung(seed uint64, kilobits int) []byte {
	return mediatest.MP4{}.Film(mediatest.Options{Seed: seed, Duration: filmLength, Bitrate: 1000 * kilobits})
}

func madeAAC(languages ...string) []byte {
	return mediatest.MP4{}.Film(mediatest.Options{Duration: 2 * time.Second, Bitrate: 20_000, NoVideo: true, Languages: languages})
}

// withAudio returns 2 s of H.264 of some height, with two tracks in an audio codec.
func withAudio(t *testing.T, name, codec string, height int) []byte {
	return encoded(t, name, fmt.Sprintf("-f lavfi -i testsrc2=size=%dx%d:duration=2:rate=5 -f lavfi -i sine=duration=2:sample_rate=48000 "+
		"-map 0 -map 1 -map 1 -c:v libx264 -preset ultrafast -c:a %s -strict experimental "+
		"-metadata:s:a:0 language=eng -metadata:s:a:1 language=fra", 2*height, height, codec))
}

var refusedAVI = []byte("RIFF\x00\x00\x00\x00AVI LIST and so on")

// described is what the API says of a title.
type described struct {
	State, Error, Container string
	Viewers                 int
	Renditions              []string
	Links                   map[string]string
	Players                 []struct{ Player, Support string }
	Timelines               []struct{ Key string }
}

func describe(t *testing.T, o *origintest.Origin, key string) (d described) {
	t.Helper()
	must(t, json.Unmarshal(o.Ask(http.MethodGet, "/api/v1/titles/"+key).Want(t, http.StatusOK).Body, &d))
	return d
}

func wantCount(t *testing.T, text, part string, want int) {
	t.Helper()
	if got := strings.Count(text, part); got != want {
		t.Errorf("%q is there %d times, want %d:\n%s", part, got, want, text)
	}
}

// playAll fetches every video and audio track of a multivariant playlist, and returns the bytes.
func playAll(master playlist) (all []byte) {
	for _, p := range slices.Concat(master.variants(), master.audio()) {
		all = append(all, p.content()...)
	}
	return all
}

func TestDerivedRungsFollowTheSourceAndLeaveMPEGTSAlone(t *testing.T) {
	t.Parallel()
	source := madeRung(1, 400)
	o, bucket := onBucket(t, map[string][]byte{"film.mp4": source}, onDemand)
	putTrack(t, o, "film.mp4", "low", madeRung(2, 100))
	putTrack(t, o, "film.mp4", "middle", madeRung(3, 200))
	eventually(t, "the rungs are offered", func() bool {
		do(t, http.MethodHead, o.MasterURL("film.mp4"))
		return len(describe(t, o, "film.mp4").Timelines) == 3
	})
	master := fetchPlaylist(t, o.MasterURL("film.mp4"))
	variants := master.variants()
	if len(variants) != 3 || !strings.Contains(variants[0].url.Path, o.Titles()["film.mp4"].Version) {
		t.Fatalf("the source is not the first of three rungs:\n%s", master.text)
	}

	bucket.ResetCounts()
	read := o.Metric("origin_archive_bytes_total")
	if middle, low := variants[1].content(), variants[2].content(); len(middle) <= len(low) {
		t.Errorf("a rung of %d bytes comes before one of %d", len(middle), len(low))
	}
	if wantReads(t, bucket, 0); o.Metric("origin_archive_bytes_total") != read {
		t.Error("reads of the store count as the archive's")
	}
	wantViewers(t, o, 1)
	if d := describe(t, o, "film.mp4"); d.Viewers != 1 || d.Container != "cmaf" || d.Links["ts"] == "" {
		t.Errorf("the API says %+v", d)
	}

	ts := fetchPlaylist(t, o.Public+server.TS.Path("film.mp4")).variants()
	if sameBytes(t, ts[0].content(), packaged(t, source)); len(ts) != 1 {
		t.Errorf("ts.m3u8 has %d variants", len(ts))
	}
}

func TestDerivedAACStandsBesideItsOriginal(t *testing.T) {
	t.Parallel()
	o, _ := onBucket(t, map[string][]byte{
		"a/film.mkv":   withAudio(t, "a.mkv", "eac3", 48),
		"a/title.yaml": []byte("ladder: false\naudio:\n  - {file: film.mkv, track: 2, label: Québec, language: fr-CA, default: true}\n"),
	})
	before := fetchPlaylist(t, o.MasterURL("a/film.mkv"))
	played := playAll(before)
	putTrack(t, o, "a/film.mkv", "aac", madeAAC("eng", "fra"))

	master := fetchPlaylist(t, o.MasterURL("a/film.mkv"))
	for _, group := range []string{"aac", "ec-3"} {
		wantText(t, master.text, `GROUP-ID="audio-`+group+`",NAME="English",LANGUAGE="en",AUTOSELECT`,
			`GROUP-ID="audio-`+group+`",NAME="Québec",LANGUAGE="fr-CA",DEFAULT=YES`)
	}
	if first := submatch(t, `STREAM-INF:.*AUDIO="(.*?)"`, master.text); first != "audio-aac" {
		t.Errorf("the first variant has %s", first)
	}
	playAll(master)
	sameBytes(t, playAll(before), played)

	mpd := string(get(t, o.Public+server.DASH.Path("a/film.mkv")).Want(t, http.StatusOK).Body)
	wantCount(t, mpd, "<Label>Québec</Label>", 2)
	if preferred := submatch(t, `(?s)selectionPriority="2".*?codecs="(.*?)"`, mpd); preferred != "mp4a.40.2" {
		t.Errorf("the MPD prefers %s", preferred)
	}
	if warnings := o.Titles()["a/film.mkv"].Warnings; len(warnings) != 1 || !strings.HasSuffix(warnings[0], "has a derived track for that") {
		t.Errorf("the warnings are %q", warnings)
	}
	for _, p := range describe(t, o, "a/film.mkv").Players {
		if p.Support != "yes" {
			t.Errorf("the API says %s for %s", p.Support, p.Player)
		}
	}
}

func TestARefusedUploadPlaysByItsTracksUntilTheStoreGoes(t *testing.T) {
	t.Parallel()
	o, _ := onBucket(t, map[string][]byte{
		"old.avi": refusedAVI, "old.de.srt": srt("Hallo"), "old.es.m4a": mediatest.MP4{}.Film(mediatest.Options{Duration: filmLength, Bitrate: 20_000, NoVideo: true}),
		"camera.mov": withAudio(t, "a.mov", "pcm_s16le", 48), "talk.wav": []byte("RIFF\x00\x00\x00\x00WAVEfmt and so on"),
	})
	tracks := map[string][]byte{"old.avi": madeRung(1, 200), "camera.mov": madeAAC("eng", "fra"), "talk.wav": madeAAC()}
	for key, track := range tracks {
		o.Await(key, "failed")
		get(t, o.MasterURL(key)).Want(t, http.StatusUnprocessableEntity)
		putTrack(t, o, key, "compatible", track)
		playAll(fetchPlaylist(t, o.MasterURL(key)))
		o.Await(key, "ready")
	}
	o = o.Restart()
	wantText(t, fetchPlaylist(t, o.MasterURL("old.avi")).text, `TYPE=SUBTITLES,GROUP-ID="subtitles",NAME="Deutsch"`, `LANGUAGE="es"`)
	wantText(t, fetchPlaylist(t, o.MasterURL("camera.mov")).text, "RESOLUTION=96x48", `LANGUAGE="en",DEFAULT=YES`, `LANGUAGE="fr"`)
	wantText(t, command(t, o, "GET titles?state=failed", http.StatusOK), `"titles":[]`, `"ready":4`)
	for key, want := range map[string]string{"old.avi": "ts", "camera.mov": "422"} {
		d := describe(t, o, key)
		if got := containerAt(t, o.Public+server.TS.Path(key)); got != want || (d.Links["ts"] != "") != (want == "ts") || d.Links["dash"] == "" || d.Error != "" {
			t.Errorf("ts.m3u8 of %s gives %s, want %s; the API says %+v", key, got, want, d)
		}
	}

	removeInUse(t, o.Config.DeriveStore())
	for key := range tracks {
		get(t, o.MasterURL(key)).Want(t, http.StatusUnprocessableEntity)
		o.Await(key, "failed")
	}
}

func TestALadderWithoutUsableSoundSharesOneTrack(t *testing.T) {
	t.Parallel()
	for name, codec := range map[string]string{"dts": "dca", "dolby": "eac3"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			o, _ := onBucket(t, map[string][]byte{"film/180p.mkv": withAudio(t, "a.mkv", codec, 96), "film/144p.mkv": withAudio(t, "b.mkv", codec, 48)})
			putTrack(t, o, "film/144p.mkv", "aac", madeAAC("eng", "fra"))
			eventually(t, "the ladder has AAC", func() bool { return bytes.Contains(get(t, o.MasterURL("film")).Body, []byte("mp4a")) })
			master := fetchPlaylist(t, o.MasterURL("film"))
			wantCount(t, master.text, `mp4a.40.2",RESOLUTION`, 2)
			playAll(master)
			var aac []string
			for _, uri := range master.uris(`#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="audio-aac`) {
				aac = append(aac, path.Dir(uri))
			}
			if len(slices.Compact(aac)) != 1 {
				t.Errorf("the AAC is at %q", aac)
			}
			if d := describe(t, o, "film"); len(d.Renditions) != 2 || len(d.Timelines) != 3 {
				t.Errorf("the API says %+v", d)
			}
		})
	}
}

func TestADerivedTrackIsReachedOnlyThroughItsTitle(t *testing.T) {
	t.Parallel()
	o, _ := onBucket(t, map[string][]byte{"old.avi": refusedAVI, "other.ts": film(1)}, signing, encrypt(config.SchemeAES128))
	track := madeRung(1, 200)
	own := putTrack(t, o, "old.avi", "h264", track)
	links := server.Links{Keys: keys, TTL: time.Hour}
	variant := fetchPlaylist(t, o.Public+links.Of(server.Master, "old.avi")).variants()[0]
	telling := track[len(track)/2:][:64]
	if bytes.Contains(variant.content(), telling) || !bytes.Contains(variant.decrypted(), []byte("moof")) {
		t.Error("the track is not served encrypted")
	}
	bare := *variant.url
	bare.RawQuery = ""
	get(t, bare.String()).Want(t, http.StatusForbidden)

	version, file := path.Base(path.Dir(variant.url.Path)), path.Base(variant.url.Path)
	_, inStore, _ := strings.Cut(own, "/v1/")
	for _, key := range []string{own, "v1/" + inStore, "other.ts", strings.ReplaceAll(own, "//", "/")} {
		routes := []string{"/hls/" + key + "/" + version + "/" + file}
		if key != "other.ts" {
			routes = append(routes, server.Master.Path(key), server.DASH.Path(key), server.Chapters.Path(key), "/raw/"+key, "/image/"+key+"/poster.jpg")
			for _, request := range []string{"GET titles/", "PUT pins/", "POST warm/", "DELETE titles/"} {
				method, folder, _ := strings.Cut(request, " ")
				o.Ask(method, "/api/v1/"+folder+key).Want(t, http.StatusNotFound)
			}
		}
		for _, scope := range []token.Scope{token.Play, token.Download} {
			grant := keys.Issue(token.Grant{Scope: scope, Key: key, Expires: time.Now().Add(time.Hour)})
			for _, route := range routes {
				if got := get(t, o.Public+route+"?"+token.Param+"="+url.QueryEscape(grant)).Status; got != http.StatusNotFound && got != http.StatusForbidden {
					t.Errorf("%s gives %d with a token to %s", route, got, scope)
				}
			}
		}
	}
	o.Await("other.ts", "ready")
	if page := command(t, o, "GET titles", http.StatusOK); len(o.Titles()) != 2 || !strings.Contains(page, `"ready":2`) || strings.Contains(page, "v1/") {
		t.Errorf("the list is %s", page)
	}
	wantText(t, command(t, o, "GET titles?q=h264", http.StatusOK), `"titles":[]`)
}

func TestPinsAndPurgesCoverDerivedTracks(t *testing.T) {
	t.Parallel()
	o, bucket := onBucket(t, map[string][]byte{"old.avi": refusedAVI})
	rungs := [][]byte{madeRung(1, 200), madeRung(2, 100)}
	putTrack(t, o, "old.avi", "h264", rungs[0])
	putTrack(t, o, "old.avi", "low", rungs[1])
	command(t, o, "PUT pins/old.avi", http.StatusAccepted)
	eventually(t, "it is cached", func() bool { return cacheStatus(t, o, "old.avi").MissingBytes == 0 })
	o = o.Restart()
	eventually(t, "both tracks are held", func() bool {
		s := cacheStatus(t, o, "old.avi")
		return s.Pinned && s.MissingBytes == 0 && s.CachedBytes > int64(len(rungs[0])+len(rungs[1])/2)
	})
	wantCount(t, command(t, o, "GET pins", http.StatusOK), `"key"`, 1)
	wantText(t, command(t, o, "DELETE cache/old.avi", http.StatusOK), `"cached_bytes":0`, `"pinned":false`)

	variant := fetchPlaylist(t, o.MasterURL("old.avi")).variants()[0]
	played := variant.content()
	o.Settle()
	bucket.Put("old.avi", append(slices.Clone(refusedAVI), 0))
	eventually(t, "the new version is refused", func() bool { return get(t, o.MasterURL("old.avi")).Status == http.StatusUnprocessableEntity })
	sameBytes(t, variant.content(), played) // a viewing goes on from the cache
	command(t, o, "DELETE cache/old.avi", http.StatusOK)
	get(t, variant.url.String()).Want(t, http.StatusNotFound)
	eventually(t, "the old tracks have left the cache", func() bool { return len(filesUnder(t, o.Config.Cache.Disks[0].Path+"/v1")) == 0 })
}

func TestAnyNodeServesTheDerivedTracksThatAnotherOffered(t *testing.T) {
	t.Parallel()
	shared := t.TempDir()
	f := newFleet(t, 2, onDemand, func(c *config.Config) { c.Derive.Store = shared })
	first, second := f.nodes[0], f.nodes[1]
	f.bucket.Put("old.avi", refusedAVI)
	putTrack(t, first, "old.avi", "h264", madeRung(1, 200))
	f.bucket.Put("film/180p.mov", withAudio(t, "a.mov", "pcm_s16le", 96))
	f.bucket.Put("film/144p.mov", withAudio(t, "b.mov", "pcm_s16le", 48))
	putTrack(t, first, "film/144p.mov", "aac", madeAAC("eng", "fra"))
	for _, key := range []string{"old.avi", "film"} {
		eventually(t, key+" plays", func() bool { return do(t, http.MethodHead, first.MasterURL(key)).Status == http.StatusOK })
		here := fetchPlaylist(t, first.MasterURL(key))
		there := here
		there.url, _ = url.Parse(second.MasterURL(key))
		sameBytes(t, playAll(there), playAll(here))
	}
	if n := f.sum("origin_cluster_fallbacks_total"); n > 0 {
		t.Errorf("an owner failed to send %v times", n)
	}
}
