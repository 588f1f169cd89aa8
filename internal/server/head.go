package server

import (
	"bytes"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"time"
)

// A head is the header of an answer from a file, on its way to a plain connection.
//
// net/http copies, sorts and scrubs every field and formats the date anew, which
// for a small range costs half as much as the sendfile. So it is left only the
// fields that frame the answer. The others are written here, and join its part
// in the connection.
type head struct{ fields, whole []byte }

var heads = sync.Pool{New: func() any { return new(head) }}

// take moves out of h the fields that net/http has no use for.
func (d *head) take(h http.Header, now time.Time) {
	b := d.fields[:0]
	for name, values := range h {
		if len(values) != 1 || !plainField(name, values[0]) {
			continue
		}
		b = append(append(append(append(b, name...), ": "...), values[0]...), "\r\n"...)
		delete(h, name)
	}
	if _, given := h["Date"]; !given {
		b, h["Date"] = append(b, dateField(now)...), nil // nil keeps net/http from adding its own
	}
	d.fields = b
}

// plainField reports whether a field can be written as it stands. Any other is
// left to net/http.
func plainField(name, value string) bool {
	switch name {
	case "Accept-Ranges", "Access-Control-Allow-Origin", "Access-Control-Expose-Headers", "Cache-Control",
		"Content-Range", "Content-Type", "Etag", "Last-Modified", "Vary", "X-Content-Type-Options":
		return strings.IndexByte(value, '\n') < 0 && strings.IndexByte(value, '\r') < 0
	default:
		return false
	}
}

// writeHead sends net/http's part of the head, p, with the fields put in after the
// status line. The kernel is told to hold it back, so that it shares a packet with
// the body.
func (c *conn) writeHead(p []byte) (int, error) {
	d, status := c.head, bytes.IndexByte(p, '\n')+1
	c.head = nil
	d.whole = append(append(append(d.whole[:0], p[:status]...), d.fields...), p[status:]...)
	if _, err := c.write(d.whole, flagMore); err != nil {
		return 0, err
	}
	return len(p), nil
}

type date struct {
	second int64
	field  string
}

var lastDate atomic.Pointer[date]

func dateField(now time.Time) string {
	d := lastDate.Load()
	if d == nil || d.second != now.Unix() {
		d = &date{now.Unix(), "Date: " + now.UTC().Format(http.TimeFormat) + "\r\n"}
		lastDate.Store(d)
	}
	return d.field
}
