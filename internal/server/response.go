package server

import (
	"cmp"
	"io"
	"net/http"
	"strings"
	"sync"
	"time"
)

// response holds back the status line until the first byte of the body is in
// hand, so that a read which fails at once can still be answered with an error.
type response struct {
	http.ResponseWriter
	conn *conn // nil over TLS
	// streamTimeout bounds each write over HTTP/2, where a client can stop one
	// answer and leave the connection moving.
	streamTimeout time.Duration
	pass          *pass // nil unless URLs are signed

	metrics *metrics
	route   route
	start   time.Time
	status  int // to be sent; 0 means 200
	sent    bool
	bytes   int64
}

func (w *response) sendHeader() {
	if w.sent {
		return
	}
	if h := w.Header(); w.pass != nil {
		// A shared cache would go on serving it after its token has expired.
		h.Set("Cache-Control", strings.Replace(h.Get("Cache-Control"), "public", "private", 1))
	}
	w.sent, w.status = true, cmp.Or(w.status, http.StatusOK)
	w.WriteHeader(w.status)
	w.metrics.answered(w.route, w.status, time.Since(w.start))
}

func (w *response) Write(p []byte) (int, error) {
	w.sendHeader()
	if w.streamTimeout > 0 {
		control := http.NewResponseController(w.ResponseWriter)
		_ = control.SetWriteDeadline(time.Now().Add(w.streamTimeout)) // HTTP/2 supports it
		defer func() { _ = control.SetWriteDeadline(time.Time{}) }()
	}
	n, err := w.ResponseWriter.Write(p)
	w.bytes += int64(n)
	return n, err
}

var copyBuffers = sync.Pool{New: func() any { return new([64 << 10]byte) }}

// ReadFrom keeps the way to sendfile open.
func (w *response) ReadFrom(src io.Reader) (int64, error) {
	if w.conn == nil {
		buffer := copyBuffers.Get().(*[64 << 10]byte)
		defer copyBuffers.Put(buffer)
		return io.CopyBuffer(struct{ io.Writer }{w}, src, buffer[:])
	}
	if err := w.flushHeader(); err != nil {
		return 0, err
	}
	n, err := io.Copy(w.ResponseWriter, src)
	w.bytes += n
	return n, err
}

func (w *response) flushHeader() error {
	if w.sent {
		return nil
	}
	// Unless the header is flushed first, net/http copies the first 512 bytes
	// through user space to sniff their type. The kernel is told to hold the
	// header back, so that it still shares a packet with the body.
	w.sendHeader()
	w.conn.more = true
	defer func() { w.conn.more = false }()
	return http.NewResponseController(w.ResponseWriter).Flush()
}
