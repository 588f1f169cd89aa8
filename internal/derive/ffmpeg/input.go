package ffmpeg

import (
	"context"
	"crypto/rand"
	"fmt"
	"io"
	"net"
	"net/http"
	"sync/atomic"
	"time"

	"origin/internal/media"
)

// socketBuffer bounds what is read ahead of ffmpeg, and wasted when it seeks.
const socketBuffer = 256 << 10

// An input serves a source to one child. It takes HTTP, since ffmpeg must seek, and a
// source is not a file.
type input struct {
	url, path string
	listener  net.Listener
	server    http.Server
	spans     spanCache
	fail      func(error)

	sent    atomic.Int64 // bytes
	reading atomic.Int32 // requests that wait for the source
}

func listen(src media.Source) (*input, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, fmt.Errorf("listen for ffmpeg: %w", err)
	}
	// The path has no extension, so the content alone decides the format.
	path := "/" + rand.Text()
	return &input{url: "http://" + listener.Addr().String() + path, path: path, listener: listener, spans: spanCache{src: src}}, nil
}

// args returns the options that open the input and nothing else.
func (in *input) args() []string {
	return []string{"-protocol_whitelist", "http,tcp", "-format_whitelist", formats, "-i", in.url}
}

// serve answers requests until close. A failure of the source goes to fail before the
// child can see it.
func (in *input) serve(fail func(error)) {
	in.fail, in.server.Handler, in.server.ReadHeaderTimeout = fail, in, time.Minute
	in.server.ConnContext = func(ctx context.Context, c net.Conn) context.Context {
		if tcp, ok := c.(*net.TCPConn); ok {
			_ = tcp.SetWriteBuffer(socketBuffer)
		}
		return ctx
	}
	go func() { _ = in.server.Serve(in.listener) }()
}

// close does not wait for a read of the source, which only its owner can cancel.
func (in *input) close() {
	in.server.Close()
	in.listener.Close()
}

func (in *input) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if r.URL.Path != in.path {
		http.NotFound(w, r)
		return
	}
	w.Header().Set("Content-Type", "application/octet-stream")
	http.ServeContent(w, r, "", time.Time{}, io.NewSectionReader(&response{input: in, ctx: r.Context()}, 0, in.spans.src.Size()))
}

// A response reads the source for one request.
type response struct {
	*input
	ctx    context.Context
	served int64
}

func (r *response) ReadAt(p []byte, offset int64) (n int, err error) {
	r.reading.Add(1)
	defer r.reading.Add(-1)
	for n < len(p) {
		if err := r.ctx.Err(); err != nil {
			return n, err
		}
		// ffmpeg asks for all the rest, and hangs up to seek. So the longer it has read on,
		// the more is fetched at once.
		copied, err := r.spans.read(p[n:], offset+int64(n), r.served)
		if err != nil {
			r.fail(&SourceError{err})
			return n, err
		}
		n, r.served = n+copied, r.served+int64(copied)
		r.sent.Add(int64(copied))
	}
	return n, nil
}
