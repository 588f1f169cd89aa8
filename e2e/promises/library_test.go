package promises

import (
	"bytes"
	"sync"
	"testing"
	"time"

	"origin/internal/archive/archivetest"
	"origin/internal/media/mediatest"
)

const (
	rawKey        = "notes/poster.jpg"
	unplayableKey = "broken.mp4"
	warmTitle     = "été 1.ts"
	watchedTitle  = "watched.mp4" // is cached only because it is watched
)

var (
	pinnedTitles = []string{"film.ts", "film.mp4", "film.mkv", "ladder"}
	titles       = append([]string{warmTitle, watchedTitle}, pinnedTitles...)
)

// library returns an archive's objects by key. They must not be changed.
var library = sync.OnceValue(func() map[string][]byte {
	film := func(seed uint64, bitrate int, languages ...string) mediatest.Options {
		return mediatest.Options{Seed: seed, Duration: 20 * time.Second, Bitrate: bitrate, Languages: languages}
	}
	subtitles := []byte("1\n00:00:01,000 --> 00:00:03,000\nHello\n\n2\n00:00:13,000 --> 00:00:15,000\n<i>Goodbye</i>\n")
	cues := []mediatest.Cue{{Start: time.Second, End: 3 * time.Second, Text: "Bonjour"}}
	return map[string][]byte{
		"film.ts":         mediatest.Film(film(1, 400_000, "eng", "fra")),
		"film.mp4":        mediatest.MP4{Cues: cues}.Film(film(2, 400_000, "eng", "deu")),
		"film.mkv":        mediatest.Matroska{Lacing: mediatest.XiphLacing}.Film(film(3, 400_000, "eng", "spa")),
		"film.en.srt":     subtitles,
		"ladder/low.ts":   mediatest.Film(film(4, 200_000)),
		"ladder/mid.mkv":  mediatest.Matroska{}.Film(film(5, 400_000)),
		"ladder/high.mp4": mediatest.MP4{MoovFirst: true}.Film(film(6, 800_000, "eng", "fra")),
		"ladder/en.srt":   subtitles,
		warmTitle:         mediatest.Film(film(7, 300_000)),
		watchedTitle:      mediatest.MP4{Fragmented: true}.Film(film(8, 300_000)),
		rawKey:            bytes.Repeat([]byte("not a video "), 300_000),
		unplayableKey:     []byte("not a video"),
	}
})

// startBucket serves the library, and returns the variables that name it as the archive.
func startBucket(t *testing.T) (*archivetest.Bucket, []string) {
	bucket := archivetest.StartBucket(t)
	for key, content := range library() {
		bucket.Put(key, content)
	}
	return bucket, archiveOf(bucket)
}

// archiveOf returns the variables that name a bucket as the archive.
func archiveOf(bucket *archivetest.Bucket) []string {
	return []string{"ORIGIN_ARCHIVE_URL=" + bucket.URL(), "ORIGIN_ARCHIVE_ENDPOINT=" + bucket.Endpoint, "ORIGIN_ARCHIVE_REGION=us-east-1"}
}

// withLibrary writes the library to the site's default archive folder.
func (s site) withLibrary(t *testing.T) site {
	for key, content := range library() {
		s.write(t, "archive/"+key, content)
	}
	return s
}

// awaitLibrary waits until every title is indexed.
func (s server) awaitLibrary() {
	for _, key := range titles {
		s.Await(key, "ready")
	}
	for _, key := range []string{"ladder/low.ts", "ladder/mid.mkv", "ladder/high.mp4"} {
		s.Await(key, "ready")
	}
	s.Await(unplayableKey, "failed")
}
