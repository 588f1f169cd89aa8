package server

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"hash/crc64"
	"net/http"
	"strconv"
	"strings"
	"sync"
)

const typePlaylist = "application/vnd.apple.mpegurl"

var etagTable = crc64.MakeTable(crc64.ECMA)

var gzippers = sync.Pool{New: func() any {
	w, _ := gzip.NewWriterLevel(nil, gzip.BestSpeed) // the level is valid
	return w
}}

// serveText serves a playlist or subtitles, compressed if the client can take that.
func serveText(w *response, r *http.Request, mediaType string, body []byte) error {
	w.fields.add(vary, "Accept-Encoding")
	// Players that send a Range with every request mean the plain text.
	if acceptsGzip(r.Header.Values("Accept-Encoding")) && r.Header.Get("Range") == "" {
		w.fields[contentEncoding] = "gzip"
		body = compress(body)
	}
	return serveBytes(w, r, mediaType, body)
}

// serveBytes serves what is in memory, with a checksum for its ETag.
func serveBytes(w *response, r *http.Request, mediaType string, body []byte) error {
	c := content{
		size:      int64(len(body)),
		etag:      fmt.Sprintf(`"%016x"`, crc64.Checksum(body, etagTable)),
		mediaType: mediaType,
		send: func(offset, end int64) error {
			_, err := w.Write(body[offset:end])
			return err
		},
	}
	return c.serve(w, r)
}

func compress(body []byte) []byte {
	var out bytes.Buffer
	z := gzippers.Get().(*gzip.Writer)
	defer gzippers.Put(z)
	z.Reset(&out)
	_, _ = z.Write(body) // a bytes.Buffer cannot fail
	_ = z.Close()
	return out.Bytes()
}

// acceptsGzip reads Accept-Encoding by RFC 9110, section 12.5.3.
func acceptsGzip(header []string) (accepted bool) {
	for item := range strings.SplitSeq(strings.ToLower(strings.Join(header, ",")), ",") {
		coding, weight, _ := strings.Cut(item, ";")
		q, err := strconv.ParseFloat(strings.TrimPrefix(strings.TrimSpace(weight), "q="), 64)
		switch strings.TrimSpace(coding) {
		case "gzip", "x-gzip":
			return err != nil || q > 0
		case "*":
			accepted = err != nil || q > 0
		}
	}
	return accepted
}
