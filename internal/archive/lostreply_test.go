package archive_test

import (
	"bytes"
	"errors"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"

	"origin/internal/archive"
	"origin/internal/archive/archivetest"
)

// losingAReply returns an endpoint that leads to g. The first request that makes an
// object appear gets no reply: it is carried out, and then meanwhile is called.
// Like some S3 servers, and unlike g, it then knows nothing of a completed upload.
func losingAReply(t *testing.T, g *archivetest.Gateway, meanwhile func()) string {
	t.Helper()
	var lost atomic.Bool
	return inFrontOf(t, g, func(w http.ResponseWriter, r *http.Request, proxy http.Handler) {
		inParts := r.URL.Query().Has("uploadId")
		if commits := r.Method == http.MethodPut && !inParts || r.Method == http.MethodPost && inParts; commits && !lost.Swap(true) {
			proxy.ServeHTTP(httptest.NewRecorder(), r)
			meanwhile()
			panic(http.ErrAbortHandler)
		}
		if inParts && lost.Load() {
			http.Error(w, "<Error><Code>NoSuchUpload</Code></Error>", http.StatusNotFound)
			return
		}
		proxy.ServeHTTP(w, r)
	})
}

func TestAPutWhoseReplyIsLostKnowsItsOwnObject(t *testing.T) {
	archivetest.SetCredentials(t)
	g := archivetest.StartGateway(t)
	for key, c := range map[string]struct {
		size           int
		replace, rival bool
	}{
		"short":           {size: onePart},
		"long":            {size: twoParts},
		"long, replacing": {size: twoParts, replace: true},
		"short, a rival":  {size: onePart, rival: true},
		"long, a rival":   {size: twoParts, rival: true},
	} {
		t.Run(key, func(t *testing.T) {
			content := noise(1, c.size)
			endpoint := losingAReply(t, g, func() {
				if c.rival {
					g.Put(t, "below/"+key, noise(2, c.size))
				}
			})
			w := writable{subject: open(t, archive.Options{URL: g.URL() + "/below", Endpoint: endpoint, Region: g.Region})}
			err := w.Put(t.Context(), key, bytes.NewReader(content), archive.PutOptions{Replace: c.replace})
			switch {
			case !c.rival:
				must(t, err)
				w.wantContent(t, key, content)
			case c.size == twoParts:
				wantFailure(t, err, "NoSuchUpload")
			case !errors.Is(err, archive.ErrExists):
				t.Errorf("got %v, want ErrExists", err)
			}
		})
	}
}
