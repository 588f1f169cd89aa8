package server

import (
	"cmp"
	"io"
	"net/http"
	"time"
)

// response holds back the status line until the first byte of the body is in
// hand, so that a read which fails at once can still be answered with an error.
type response struct {
	http.ResponseWriter
	conn    *conn // nil unless the connection came from a Listener
	metrics *metrics
	route   route
	start   time.Time
	status  int // to be sent; 0 means 200
	sent    bool
}

func (w *response) sendHeader() {
	if w.sent {
		return
	}
	w.sent = true
	status := cmp.Or(w.status, http.StatusOK)
	w.WriteHeader(status)
	w.metrics.answered(w.route, status, time.Since(w.start))
}

func (w *response) Write(p []byte) (int, error) {
	w.sendHeader()
	return w.ResponseWriter.Write(p)
}

// ReadFrom keeps the way to sendfile open.
func (w *response) ReadFrom(src io.Reader) (int64, error) {
	if w.sent || w.conn == nil {
		w.sendHeader()
		return io.Copy(w.ResponseWriter, src)
	}
	// Unless the header is flushed first, net/http copies the first 512 bytes
	// through user space to sniff their type. The kernel is told to hold the
	// header back, so that it still shares a packet with the body.
	w.sendHeader()
	w.conn.more = true
	err := http.NewResponseController(w.ResponseWriter).Flush()
	w.conn.more = false
	if err != nil {
		return 0, err
	}
	return io.Copy(w.ResponseWriter, src)
}
