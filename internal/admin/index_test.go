package admin_test

import (
	"bytes"
	"flag"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"origin/internal/archive"
	"origin/internal/archive/archivetest"
	"origin/internal/config"
	"origin/internal/media"
	"origin/internal/media/mediatest"
	"origin/internal/origintest"
	"origin/internal/packager"
)

// large makes a film that is longer than what is kept of an upload's start, and than a part.
var large = mediatest.Options{Duration: 9 * time.Second, Bitrate: 10_000_000}

func onGateway(t testing.TB) *origintest.Origin {
	t.Helper()
	archivetest.SetCredentials(t)
	g := archivetest.StartGateway(t)
	return origintest.Start(t, func(c *config.Config) {
		c.Archive.URL, c.Archive.Endpoint, c.Archive.Region = g.URL(), g.Endpoint, g.Region
	})
}

func TestAnUploadIsReadyAtItsEndWithNoReadOfTheArchive(t *testing.T) {
	files := map[string][]byte{"large.ts": mediatest.Film(large), "large.mkv": mediatest.Matroska{}.Film(large), "small.ts": film(1)}
	onDirectory := origintest.Start(t, nil)
	for _, o := range []*origintest.Origin{onDirectory, onGateway(t)} {
		for key, content := range files {
			wantText(t, send(request(t, http.MethodPut, titleURL(o, key), bytes.NewReader(content))).Want(t, http.StatusCreated), `"ready":true`)
			if state := o.Titles()[key].State; state != "ready" {
				t.Errorf("%s in %s is %s", key, o.Archive, state)
			}
		}
		if read := o.Metric("origin_archive_bytes_total"); read > 0 {
			t.Errorf("%v bytes of %s were read", read, o.Archive)
		}
	}
	for key, content := range files {
		var want bytes.Buffer
		index, err := packager.Build(media.Bytes(content))
		must(t, err)
		must(t, packager.WriteTS(&want, index, media.Bytes(content), 0, 0, len(index.Streams[0].Blocks)))
		if !bytes.Equal(onDirectory.PlayURL(onDirectory.Public+"/hls/"+key+"/ts.m3u8").All(), want.Bytes()) {
			t.Errorf("%s plays as other bytes", key)
		}
	}
}

func TestAnUploadThatCannotBeIndexedOnTheWayIsStoredAndIndexedAfterwards(t *testing.T) {
	t.Parallel()
	o := origintest.Start(t, nil)
	tight := origintest.Start(t, func(c *config.Config) { c.Catalog.Memory = config.MiB })
	long := mediatest.Options{Duration: time.Minute, Bitrate: 1_600_000}
	lateAudio := slices.DeleteFunc(slices.Collect(mediatest.Units(long)), func(u mediatest.Unit) bool {
		return u.PID == mediatest.AudioPID && u.PTS < 58*90_000
	})
	for _, c := range []struct {
		origin     *origintest.Origin
		key, state string
		body       io.Reader
	}{
		{o, "two passes.ts", "ready", bytes.NewReader(mediatest.Mux(mediatest.PMT(long), slices.Values(lateAudio)))},
		{o, "no length.ts", "ready", io.MultiReader(bytes.NewReader(film(1)))},
		{o, "no film.ts", "failed", bytes.NewReader(make([]byte, 5<<20))},
		{tight, "no memory.ts", "ready", bytes.NewReader(film(1))},
	} {
		wantText(t, send(request(t, http.MethodPut, titleURL(c.origin, c.key), c.body)).Want(t, http.StatusCreated), `"ready":false`)
		c.origin.Await(c.key, c.state)
	}
}

func TestAnIndexIsTakenOnlyForItsOwnVersion(t *testing.T) {
	t.Parallel()
	o := origintest.Start(t, func(c *config.Config) { c.Catalog.Mode, c.Catalog.Memory = config.ModeOnDemand, 4*config.MiB })
	a, err := archive.Open(archive.Options{URL: o.Archive})
	must(t, err)
	defer a.Close()
	indexOf := func(source []byte, change func(*media.Index)) []byte {
		index, err := packager.Build(media.Bytes(source))
		must(t, err)
		change(index)
		encoded, err := index.MarshalBinary()
		must(t, err)
		return encoded
	}
	handOver := func(key, etag string, index []byte) origintest.Response {
		return send(request(t, http.MethodPut, o.Admin+"/api/v1/indexes/"+key+"?etag="+etag, bytes.NewReader(index), "Expect", "100-continue"))
	}
	var stored archive.Object
	must(t, a.Put(t.Context(), "film.ts", bytes.NewReader(film(1)), archive.PutOptions{Stored: &stored}))
	index := indexOf(film(1), func(*media.Index) {})

	handOver("film.ts", stored.ETag, index).Want(t, http.StatusNoContent)
	if state, read := o.Titles()["film.ts"].State, o.Metric("origin_archive_bytes_total"); state != "ready" || read > 0 {
		t.Errorf("it is %s after %v bytes were read", state, read)
	}
	handOver("film.ts", "another", index).Want(t, http.StatusConflict)
	handOver("film.ts", stored.ETag, indexOf(mediatest.Film(mediatest.Options{}), func(*media.Index) {})).Want(t, http.StatusConflict)
	handOver("film.ts", stored.ETag, indexOf(film(1), func(x *media.Index) { x.Revision++ })).Want(t, http.StatusBadRequest)
	handOver("film.ts", stored.ETag, index[:len(index)-1]).Want(t, http.StatusBadRequest)
	handOver("film.ts", "", index).Want(t, http.StatusBadRequest)
	handOver("film.ts", stored.ETag, make([]byte, config.MiB+1)).Want(t, http.StatusRequestEntityTooLarge)
	handOver("absent.ts", stored.ETag, index).Want(t, http.StatusNotFound)
}

var uploadSize = flag.String("upload.size", "20MB", "about how large a file BenchmarkUploadToFirstSegment uploads")

// It times from the response to an upload until a player has the whole first segment, and fails
// if that takes over a second or the bucket was read before.
func BenchmarkUploadToFirstSegment(b *testing.B) {
	const bitrate = 8_000_000
	var size config.Size
	if err := size.UnmarshalText([]byte(*uploadSize)); err != nil {
		b.Fatal(err)
	}
	options := mediatest.Options{Bitrate: bitrate, Duration: time.Duration(size/(bitrate/8)) * time.Second}
	file, err := os.Create(filepath.Join(b.TempDir(), "film.ts"))
	if err != nil {
		b.Fatal(err)
	}
	defer file.Close()
	if err := mediatest.MuxTo(file, mediatest.PMT(options), mediatest.Units(options)); err != nil {
		b.Fatal(err)
	}
	length, _ := file.Seek(0, io.SeekCurrent) // a regular file can

	for b.Loop() {
		b.StopTimer()
		o := onGateway(b)
		r, err := http.NewRequestWithContext(b.Context(), http.MethodPut, titleURL(o, "film.ts"), io.NewSectionReader(file, 0, length))
		if err != nil {
			b.Fatal(err)
		}
		r.ContentLength = length
		start := time.Now()
		send(r).Want(b, http.StatusCreated)
		ended := time.Now()
		b.StartTimer()

		read := o.Metric("origin_archive_bytes_total")
		o.Play("film.ts").Segment(0).Want(b, http.StatusPartialContent)
		wait := time.Since(ended)
		b.ReportMetric(float64(length)/1e6, "MB")
		b.ReportMetric(ended.Sub(start).Seconds(), "s-upload")
		b.ReportMetric(wait.Seconds(), "s-to-play")
		b.ReportMetric(read, "bytes-read-to-index")
		if wait > time.Second || read > 0 {
			b.Errorf("it played %v after the upload, and %v bytes were read to index it", wait, read)
		}
	}
}
