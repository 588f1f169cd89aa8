package server

import (
	"crypto/rand"
	"io"
	"net/http"
	"strconv"
	"strings"
	"time"
)

// content is a representation in the sense of RFC 9110. It does the work of
// http.ServeContent, which needs a seekable reader, sends the header before it
// has read anything, and returns normally when a read fails in mid-body.
type content struct {
	size      int64
	etag      string    // strong, with its quotes
	modified  time.Time // may be zero
	mediaType string
	send      func(offset, end int64) error // writes those bytes to the response
}

func (c *content) serve(w *response, r *http.Request) error {
	w.fields[etag] = c.etag
	if !c.modified.IsZero() {
		w.fields[lastModified] = c.modified.UTC().Format(http.TimeFormat)
	}
	switch {
	case c.changedFor(r.Header):
		return errPrecondition
	case c.cachedBy(r.Header):
		w.status = http.StatusNotModified
		return nil
	}
	w.fields[acceptRanges], w.fields[contentType] = "bytes", c.mediaType

	ranges, err := c.rangesFor(r)
	if err != nil {
		w.fields[contentRange] = "bytes */" + strconv.FormatInt(c.size, 10)
		return err
	}
	part := byteRange{0, c.size}
	if len(ranges) > 0 {
		w.status = http.StatusPartialContent
		if len(ranges) > 1 {
			return c.serveParts(w, ranges)
		}
		part = ranges[0]
		w.fields[contentRange] = part.contentRange(c.size)
	}
	w.setLength(part.end - part.start)
	if r.Method == http.MethodHead {
		return nil
	}
	return c.send(part.start, part.end)
}

// changedFor reports whether If-Match or If-Unmodified-Since fails (13.2.2).
func (c *content) changedFor(h http.Header) bool {
	if tags := h["If-Match"]; tags != nil {
		return !c.matches(tags, false)
	}
	since, ok := c.date(h["If-Unmodified-Since"])
	return ok && c.modified.Unix() > since
}

// cachedBy reports whether If-None-Match or If-Modified-Since calls for a 304.
func (c *content) cachedBy(h http.Header) bool {
	if tags := h["If-None-Match"]; tags != nil {
		return c.matches(tags, true)
	}
	since, ok := c.date(h["If-Modified-Since"])
	return ok && c.modified.Unix() <= since
}

// rangesFor returns the ranges to send, or none for the whole. Range applies to
// GET alone (14.2), and only if an If-Range names this very content (13.1.5).
func (c *content) rangesFor(r *http.Request) ([]byteRange, error) {
	header := r.Header["Range"]
	if header == nil || r.Method != http.MethodGet {
		return nil, nil
	}
	if validator := r.Header["If-Range"]; validator != nil && validator[0] != c.etag {
		if at, ok := c.date(validator); !ok || at != c.modified.Unix() {
			return nil, nil
		}
	}
	return parseRanges(header[0], c.size)
}

func (c *content) matches(header []string, weak bool) bool {
	for tag := range strings.SplitSeq(strings.Join(header, ","), ",") {
		if tag = strings.TrimSpace(tag); tag == "*" || tag == c.etag || weak && tag == "W/"+c.etag {
			return true
		}
	}
	return false
}

// date returns a header's time in Unix seconds, if c has one to compare with.
func (c *content) date(header []string) (int64, bool) {
	if header == nil || c.modified.IsZero() {
		return 0, false
	}
	t, err := http.ParseTime(header[0])
	return t.Unix(), err == nil
}

// serveParts sends several ranges as multipart/byteranges (14.6).
func (c *content) serveParts(w *response, ranges []byteRange) error {
	boundary := rand.Text()
	heads := make([]string, len(ranges))
	tail := "\r\n--" + boundary + "--\r\n"
	length := int64(len(tail))
	for i, part := range ranges {
		heads[i] = "\r\n--" + boundary + "\r\nContent-Type: " + c.mediaType +
			"\r\nContent-Range: " + part.contentRange(c.size) + "\r\n\r\n"
		length += int64(len(heads[i])) + part.end - part.start
	}
	w.fields[contentType] = "multipart/byteranges; boundary=" + boundary
	w.setLength(length)
	for i, part := range ranges {
		if _, err := io.WriteString(w, heads[i]); err != nil {
			return err
		}
		if err := c.send(part.start, part.end); err != nil {
			return err
		}
	}
	_, err := io.WriteString(w, tail)
	return err
}
