package node_test

import (
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"origin/internal/archive/archivetest"
	"origin/internal/config"
	"origin/internal/media/mediatest"
	"origin/internal/origintest"
)

// onVersionedBucket is like onBucket, on demand and with versioning on.
func onVersionedBucket(t *testing.T, objects map[string][]byte, settings ...func(*config.Config)) (*origintest.Origin, *archivetest.Bucket) {
	t.Helper()
	o, bucket := onBucket(t, nil, append(settings, onDemand)...)
	bucket.EnableVersioning()
	for key, content := range objects {
		bucket.Put(key, content)
	}
	return o, bucket
}

func TestAViewingFinishesOnItsVersionFromAVersionedBucket(t *testing.T) {
	t.Parallel()
	o, bucket := onVersionedBucket(t, map[string][]byte{"film.ts": film(1)})
	first := o.Play("film.ts")
	first.Segment(0).Want(t, http.StatusPartialContent)

	bucket.Put("film.ts", film(2))
	sameBytes(t, first.All(), packaged(t, film(1))) // a refused read is what shows the change
	second := o.Play("film.ts")

	bucket.Put("film.ts", film(3))
	announce(t, o, "film.ts")
	sameBytes(t, o.Play("film.ts").All(), packaged(t, film(3)))
	sameBytes(t, second.All(), packaged(t, film(2)))
	sameBytes(t, get(t, o.Public+"/raw/film.ts").Body, film(3))

	o.Settle()
	bucket.ResetCounts()
	sameBytes(t, first.All(), packaged(t, film(1)))
	sameBytes(t, o.Play("film.ts").All(), packaged(t, film(3)))
	wantReads(t, bucket, 0) // no version has pushed another out of the cache
	if n := o.Metric("origin_old_versions"); n != 2 {
		t.Errorf("there are %v old versions", n)
	}
}

func TestAVersionWithNoRecordedIDIsFoundByAListing(t *testing.T) {
	t.Parallel()
	o, bucket, want := withFilm(t, noDisk)
	old := o.Play("film.ts")
	o.Stop()
	bucket.EnableVersioning()
	bucket.Put("film.ts", film(2))

	restarted := o.Restart()
	old.StreamURL = strings.Replace(old.StreamURL, o.Public, restarted.Public, 1)
	sameBytes(t, old.All(), want)
	sameBytes(t, restarted.Play("film.ts").All(), packaged(t, film(2)))
}

func TestWithoutItsVersionAViewingGoesOnForAsMuchAsIsCached(t *testing.T) {
	t.Parallel()
	for _, expired := range []bool{false, true} {
		o, bucket := onBucket(t, nil, onDemand)
		if expired {
			bucket.EnableVersioning()
		}
		bucket.Put("film.ts", longFilm())
		old := o.Play("film.ts")
		cached := old.Segment(0).Want(t, http.StatusPartialContent).Body
		o.Settle()

		if bucket.Put("film.ts", film(2)); expired {
			bucket.ExpireVersions("film.ts")
		}
		old.Segment(30).Want(t, http.StatusNotFound)
		sameBytes(t, o.Play("film.ts").All(), packaged(t, film(2)))
		o.Settle()
		sameBytes(t, old.Segment(0).Want(t, http.StatusPartialContent).Body, cached)
		get(t, old.PlaylistURL).Want(t, http.StatusOK)
	}
}

func TestADeleteOrAPurgeEndsOldVersionsAtOnce(t *testing.T) {
	t.Parallel()
	for name, end := range map[string]func(*origintest.Origin, *archivetest.Bucket){
		"delete": func(o *origintest.Origin, bucket *archivetest.Bucket) {
			bucket.Delete("film.ts")
			announce(t, o, "film.ts")
		},
		"purge": func(o *origintest.Origin, bucket *archivetest.Bucket) {
			bucket.Put("film.ts", film(3)) // which the origin has yet to see
			o.Ask(http.MethodDelete, "/api/v1/cache/film.ts").Want(t, http.StatusOK)
		},
	} {
		o, bucket := onVersionedBucket(t, map[string][]byte{"film.ts": film(1)})
		first := o.Play("film.ts")
		bucket.Put("film.ts", film(2))
		first.All()
		second := o.Play("film.ts")
		second.All()
		o.Settle()

		end(o, bucket)
		for _, old := range []origintest.Playback{first, second} {
			get(t, old.PlaylistURL).Want(t, http.StatusNotFound)
			old.Segment(0).Want(t, http.StatusNotFound)
		}
		eventually(t, "the cache is empty after a "+name, func() bool { return o.Metric("origin_cache_used_bytes") == 0 })
	}
}

func TestAViewingOfALadderFinishesWithItsRungsDubsAndSubtitles(t *testing.T) {
	t.Parallel()
	files := func(seed uint64, line string) map[string][]byte {
		return map[string][]byte{
			"a film/low.ts": rung(seed, 150, 2*time.Second), "a film/high.ts": rung(seed, 300, 2*time.Second), "a film/en.srt": srt(line),
			"a film/audio.de.ts": mediatest.Film(mediatest.Options{Seed: seed, Duration: 18 * time.Second, NoVideo: true}),
		}
	}
	tracksOf := func(o *origintest.Origin) []playlist {
		master := fetchPlaylist(t, o.Public+"/hls/a%20film/cmaf.m3u8")
		return slices.Concat(master.variants(), master.audio(), master.subtitles())
	}
	unchanged, _ := onBucket(t, files(1, "before"), onDemand)
	o, bucket := onVersionedBucket(t, files(1, "before"))
	want, old := tracksOf(unchanged), tracksOf(o)
	if len(old) < 5 {
		t.Fatalf("there are %d playlists; want two of video, two of audio and the subtitles", len(old))
	}

	for key, content := range files(2, "after") {
		bucket.Put(key, content)
		announce(t, o, key)
	}
	for i, track := range old {
		sameBytes(t, fetchPlaylist(t, track.url.String()).content(), want[i].content())
	}
	eventually(t, "new viewings get every track anew", func() bool {
		return slices.EqualFunc(tracksOf(o), old, func(a, b playlist) bool { return a.url.Path != b.url.Path })
	})

	bucket.Put("other.ts", film(1))
	o.Play("other.ts")
	get(t, strings.Replace(old[0].url.String(), "a%20film", "other.ts", 1)).Want(t, http.StatusNotFound)
	o.Ask(http.MethodDelete, "/api/v1/cache/a%20film").Want(t, http.StatusOK)
	for _, track := range old {
		get(t, track.url.String()).Want(t, http.StatusNotFound)
	}
}

func TestAnyNodeFinishesAViewingOnItsVersion(t *testing.T) {
	t.Parallel()
	f := newFleet(t, 2, onDemand)
	f.bucket.EnableVersioning()
	want := f.put("film.ts", longFilm())
	old := f.nodes[0].Play("film.ts")
	f.bucket.Put("film.ts", film(2))

	f.add() // which never knew the old version
	origintest.Meet(f.nodes...)
	at := func(o *origintest.Origin) origintest.Playback {
		p := old
		p.StreamURL = strings.Replace(p.StreamURL, f.nodes[0].Public, o.Public, 1)
		return p
	}
	for _, o := range slices.Backward(f.nodes) {
		wantStream(t, at(o).All(), want)
	}
	wantStream(t, f.nodes[2].Play("film.ts").All(), packaged(t, film(2)))

	f.nodes[1].Ask(http.MethodDelete, "/api/v1/cache/film.ts").Want(t, http.StatusOK)
	for _, o := range f.nodes {
		at(o).Segment(0).Want(t, http.StatusNotFound)
	}
}

func TestOnlyAChangeOfAFilesBytesMakesANewVersion(t *testing.T) {
	t.Parallel()
	o := origintest.Start(t, func(c *config.Config) { quickRescan(c); noDisk(c) })
	source, file := longFilm(), filepath.Join(o.Archive, "film.ts")
	o.Put("film.ts", source)
	version, viewing := o.Await("film.ts", "ready").Version, o.Play("film.ts")
	info, err := os.Stat(file)
	must(t, err)

	link := filepath.Join(t.TempDir(), "backup")
	for i, restamp := range []func() error{
		func() error { return os.Link(file, link) },
		func() error { return os.Chmod(file, 0o640) },
		func() error { return os.Chown(file, os.Getuid(), os.Getgid()) },
		func() error { return os.Remove(link) },
	} {
		must(t, restamp())
		viewing.Segment(10*i).Want(t, http.StatusPartialContent)
		announce(t, o, "film.ts")
		if now := o.Titles()["film.ts"]; now.Version != version || now.State != "ready" {
			t.Fatalf("after change %d the title is %+v", i, now)
		}
	}
	o = o.Restart()
	announce(t, o, "film.ts")
	if now := o.Titles()["film.ts"].Version; now != version {
		t.Fatalf("after a restart the version is %s, and was %s", now, version)
	}
	viewing = o.Play("film.ts")

	edited := slices.Clone(source)
	edited[len(edited)/2] ^= 1
	must(t, os.WriteFile(file, edited, 0o600))
	must(t, os.Chtimes(file, info.ModTime(), info.ModTime()))
	viewing.Segment(20).Want(t, http.StatusNotFound)
	if o.Await("film.ts", "ready").Version == version {
		t.Error("an overwrite has kept the version")
	}
}
