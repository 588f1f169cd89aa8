package server

import (
	"cmp"
	"io"
	"net/http"
	"os"
	"strconv"
	"sync"
	"time"
)

// downloadBacklog is how much a socket may hold for a download before it is sent.
const downloadBacklog = 128 << 10

// response holds back the status line until the first byte of the body is in
// hand, so that a read which fails at once can still be answered with an error.
//
// Handlers here set its fields. Header is for those of other packages.
type response struct {
	http.ResponseWriter
	conn   *conn // may be nil
	secure bool  // TLS lies between the response and conn
	// streamTimeout bounds each write over HTTP/2, where a client can stop one
	// response and leave the connection moving.
	streamTimeout time.Duration
	rules         *rules // those in force when the request came
	grant         grant
	limited       bool // LimitBacklog is in force
	client        clientContext

	metrics *metrics
	route   route
	start   time.Time
	status  int // to be sent; 0 means 200
	sent    bool
	bytes   int64

	fields fields
	length [1]string // the value of Content-Length, which net/http frames the response by
}

func (w *response) setLength(n int64) {
	w.length[0] = strconv.FormatInt(n, 10)
	w.Header()["Content-Length"] = w.length[:]
}

func (w *response) sendHeader() {
	if w.sent {
		return
	}
	w.grant.limitCaching(&w.fields)
	w.sent, w.status = true, cmp.Or(w.status, http.StatusOK)
	w.metrics.answered(w.route, w.status, time.Since(w.start))
	w.fields.copyTo(w.Header())
	w.WriteHeader(w.status)
}

func (w *response) Write(p []byte) (int, error) {
	if len(p) > maxRecord && w.secure && w.conn != nil {
		w.conn.batch.due.Store(int64(len(p)))
		n, err := w.write(p)
		return n, w.endBatch(err)
	}
	return w.write(p)
}

func (w *response) write(p []byte) (int, error) {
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

// endBatch gets the rest of the bytes that are due out of net/http's buffers.
// After an error they may never come, and the next write sends what is held.
func (w *response) endBatch(err error) error {
	if err == nil {
		err = w.flush()
	}
	w.conn.batch.due.Store(0)
	return err
}

func (w *response) flush() error { return http.NewResponseController(w.ResponseWriter).Flush() }

// LimitBacklog is of body.Writer.
func (w *response) LimitBacklog() {
	if w.conn != nil && !w.limited {
		w.limited = true
		w.conn.limitUnsent(downloadBacklog)
	}
}

// restoreBacklog spares the connection's next responses the wake-ups of a limit.
func (w *response) restoreBacklog() {
	if w.limited {
		w.conn.limitUnsent(0)
	}
}

// SendsFiles is of body.Writer.
func (w *response) SendsFiles() bool { return w.conn != nil && !w.secure }

// WriteFile is of body.Writer. net/http has to count the bytes, so they go by its
// ReadFrom, which passes the section on to conn's.
func (w *response) WriteFile(f *os.File, offset, length int64) (int64, error) {
	section := io.NewSectionReader(f, offset, length)
	if !w.SendsFiles() {
		return w.copyFrom(section)
	}
	if err := w.flushHeader(); err != nil {
		return 0, err
	}
	n, err := io.Copy(w.ResponseWriter, section)
	w.bytes += n
	return n, err
}

// flushHeader goes before sendfile. Otherwise net/http would copy the first 512
// bytes through user space to sniff their type.
func (w *response) flushHeader() error {
	if w.sent {
		return nil
	}
	w.sendHeader()
	w.conn.fileFollows = true
	defer func() { w.conn.fileFollows = false }()
	return w.flush()
}

const copySize = 2 * maxRecord

var copyBuffers = sync.Pool{New: func() any { return new([copySize]byte) }}

// copyFrom passes src through user space, where it is encrypted.
func (w *response) copyFrom(src *io.SectionReader) (n int64, err error) {
	buffer := copyBuffers.Get().(*[copySize]byte)
	defer copyBuffers.Put(buffer)
	if w.conn != nil {
		w.conn.batch.due.Store(src.Size())
		defer func() { err = w.endBatch(err) }()
	}
	return io.CopyBuffer(writerFunc(w.write), src, buffer[:])
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(p []byte) (int, error) { return f(p) }
