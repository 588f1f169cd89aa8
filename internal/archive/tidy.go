package archive

import (
	"net/http"
	"time"
)

// unusedHeaders are those that minio-go parses and the origin does not need. It refuses an
// object if one is not to its liking, such as the common "Expires: 0".
var unusedHeaders = []string{"Expires", "X-Amz-Restore", "X-Amz-Tagging", "X-Amz-Tagging-Count"}

// dateFormats are HTTP's three, and what some gateways send.
var dateFormats = []string{
	http.TimeFormat, time.RFC850, time.ANSIC, "Mon, 2 Jan 2006 15:04:05 MST", "Mon, 2 Jan 06 15:04:05 MST", "Mon, 2 Jan 2006 15:04:05 -0700", time.RFC3339,
}

// tidyHeaders keeps the headers that do not decide an object's bytes from making it unreadable.
func tidyHeaders(h http.Header) {
	for _, name := range unusedHeaders {
		delete(h, name)
	}
	if _, err := time.Parse(time.RFC3339Nano, h.Get("X-Minio-Source-Mtime")); err != nil {
		h.Del("X-Minio-Source-Mtime")
	}
	for _, format := range dateFormats {
		if t, err := time.Parse(format, h.Get("Last-Modified")); err == nil {
			h.Set("Last-Modified", t.UTC().Format(http.TimeFormat))
			return
		}
	}
	if h.Get("ETag") != "" { // without one, only the time tells versions apart
		h.Set("Last-Modified", time.Unix(0, 0).UTC().Format(http.TimeFormat))
	}
}
