package admin_test

import (
	"bytes"
	"errors"
	"io"
	"net/http"
	"os"
	"strings"
	"testing"
	"testing/iotest"

	"origin/internal/archive/archivetest"
	"origin/internal/config"
	"origin/internal/origintest"
)

func TestUploadReplaceAndDelete(t *testing.T) {
	t.Parallel()
	const key = `a/<b> "100%" ?#+.ts`
	o := origintest.Start(t, func(c *config.Config) { c.Catalog.Mode = config.ModeOnDemand })
	put := func(query string, content []byte) origintest.Response {
		return send(request(t, http.MethodPut, titleURL(o, key)+query, bytes.NewReader(content), "Expect", "100-continue"))
	}
	add(t, o, key, film(1))
	first := o.Play(key).All()

	wantText(t, put("", film(2)).Want(t, http.StatusConflict), "replace=true")
	put("?replace=yes", film(2)).Want(t, http.StatusBadRequest)
	put("?replace=true", nil).Want(t, http.StatusBadRequest)
	if !bytes.Equal(o.Play(key).All(), first) {
		t.Fatal("an upload that was refused has changed the title")
	}
	put("?replace=true", film(2)).Want(t, http.StatusCreated)
	if bytes.Equal(o.Play(key).All(), first) {
		t.Fatal("the title that was replaced still plays")
	}

	send(request(t, http.MethodPut, strings.Replace(titleURL(o, key), "/titles/", "/pins/", 1), nil)).Want(t, http.StatusAccepted)
	origintest.Eventually(t, "it is on disk", func() bool { return getJSON[detail](t, titleURL(o, key)).Verdict.Code == "pinned" })
	origintest.Do(t, http.MethodDelete, titleURL(o, key)).Want(t, http.StatusNoContent)
	origintest.Get(t, o.MasterURL(key)).Want(t, http.StatusNotFound)
	wantText(t, o.Ask(http.MethodGet, "/api/v1/pins"), `"titles":[]`)
	if titles, chunks := o.Titles(), o.Metric("origin_cache_runs"); len(titles) > 0 || chunks > 0 {
		t.Errorf("%v and %v runs are left", titles, chunks)
	}
}

func TestUploadsThatAreRefusedLeaveNothing(t *testing.T) {
	t.Parallel()
	o := origintest.Start(t, func(c *config.Config) { c.Limits.Upload = config.MiB })
	unread := iotest.ErrReader(errors.New("the body was asked for"))
	announce := func(key string, size int64) origintest.Response {
		r := request(t, http.MethodPut, titleURL(o, key), unread, "Expect", "100-continue")
		r.ContentLength = size
		return send(r)
	}
	wantText(t, announce("large.ts", 1<<20+1).Want(t, http.StatusRequestEntityTooLarge), "limits.upload, which is 1MiB")
	for _, key := range []string{"../outside.ts", "a//b.ts", "/b.ts", "folder/", "\x00", ""} {
		announce(key, 100).Want(t, http.StatusBadRequest)
	}
	unannounced := io.MultiReader(bytes.NewReader(make([]byte, 1<<20+1)))
	send(request(t, http.MethodPut, titleURL(o, "large.ts"), unannounced)).Want(t, http.StatusRequestEntityTooLarge)

	files := func() int {
		entries, err := os.ReadDir(o.Archive)
		must(t, err)
		return len(entries)
	}
	body, feed := io.Pipe()
	answered := make(chan origintest.Response)
	r := request(t, http.MethodPut, titleURL(o, "cut.ts"), body)
	go func() { answered <- send(r) }()
	_, err := feed.Write(film(1))
	must(t, err)
	origintest.Eventually(t, "the upload is streaming to the archive", func() bool { return files() == 1 })
	feed.CloseWithError(errors.New("the client has gone"))
	<-answered
	origintest.Eventually(t, "nothing is left", func() bool { return files() == 0 })
}

func TestAReadOnlyBucketSaysSo(t *testing.T) {
	archivetest.SetCredentials(t)
	bucket := archivetest.StartBucket(t)
	bucket.Put("film.ts", film(1))
	bucket.SetFault(func(w http.ResponseWriter, r *http.Request, proper http.Handler) {
		answer := archivetest.Refuse(http.StatusForbidden, "AccessDenied")
		if r.Method == http.MethodGet || r.Method == http.MethodHead {
			answer = archivetest.Behave
		}
		answer(w, r, proper)
	})
	o := origintest.Start(t, func(c *config.Config) {
		c.Archive.URL, c.Archive.Endpoint, c.Archive.Region = bucket.URL(), bucket.Endpoint, "us-east-1"
	})

	upload := send(request(t, http.MethodPut, titleURL(o, "new.ts"), strings.NewReader("a film")))
	wantText(t, upload.Want(t, http.StatusBadGateway), "s3:PutObject")
	wantText(t, origintest.Do(t, http.MethodDelete, titleURL(o, "film.ts")).Want(t, http.StatusBadGateway), "read-only")
	o.Play("film.ts").All()
}
