package server

import (
	"bytes"
	"net/http"
	"sync"
	"sync/atomic"
	"time"
)

// A head is the header of a response from a file, on its way to a plain connection.
// net/http writes the status line and the fields that frame the response. The others
// join its part in the connection.
type head struct {
	fields *fields
	date   time.Time
}

var headBuffers = sync.Pool{New: func() any { return new([]byte) }}

// writeHead sends net/http's part of the head, p, with the fields put in after the
// status line. The kernel is told to hold it back, so that it shares a packet with
// the body.
func (c *conn) writeHead(p []byte) (int, error) {
	d, status := c.head, bytes.IndexByte(p, '\n')+1
	c.head = head{}
	buffer := headBuffers.Get().(*[]byte)
	defer headBuffers.Put(buffer)
	b := d.fields.appendTo(append((*buffer)[:0], p[:status]...))
	*buffer = append(append(b, dateField(d.date)...), p[status:]...)
	if _, err := c.write(*buffer, flagMore); err != nil {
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
