package server

import (
	"context"
	"net/http"
	"time"

	"golang.org/x/sys/unix"

	"origin/internal/clock"
)

// A client may close its side of an HTTP/1 connection once it has sent a request, and still
// wait for the response (RFC 9112, 9.6). net/http takes that for a client that has gone, and
// indeed the two look the same until something is sent to them: one that has gone replies with
// a reset. So if a response is slow to begin, its first byte, which is always the same, is sent
// ahead of it.

// resetPoll is the pause between looks for a reset, and before the first byte is sent ahead.
const resetPoll = 100 * time.Millisecond

const (
	firstOfHTTP = 'H'  // of the status line
	firstOfTLS  = 0x17 // the type of a record of application data (RFC 8446, 5.1)
)

// The values of conn.opening.
const (
	openingSent  int32 = iota // the response has begun, or none is due
	openingDue                // no byte of it has been written
	openingAhead              // its first byte has been sent, and its writer must skip that
)

// outlastHalfClose gives requests a context that ends only when the client has really gone.
func outlastHalfClose(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		c, ok := r.Context().Value(connKey{}).(*conn)
		if !ok || r.ProtoMajor > 1 {
			next.ServeHTTP(w, r)
			return
		}
		first := byte(firstOfHTTP)
		if r.TLS != nil {
			first = firstOfTLS
		}
		c.opening.Store(openingDue)
		ctx, cancel := context.WithCancel(context.WithoutCancel(r.Context()))
		defer cancel()
		defer context.AfterFunc(r.Context(), func() {
			c.awaitReset(ctx, first)
			cancel()
		})()
		next.ServeHTTP(w, r.WithContext(ctx))
	})
}

// awaitReset returns when the connection is broken or closed, or ctx ends.
func (c *conn) awaitReset(ctx context.Context, first byte) {
	for c.connected() && clock.Sleep(ctx, resetPoll) == nil {
		c.sendAhead(first)
	}
}

func (c *conn) connected() (ok bool) {
	_ = c.raw.Control(func(socket uintptr) { // it is not called if the connection is closed
		_, err := unix.Getpeername(int(socket))
		ok = err == nil
	})
	return ok
}

// sendAhead sends the first byte of a response that has not begun. Like skipAhead, it runs
// under the socket's own write lock, which keeps the two apart.
func (c *conn) sendAhead(first byte) {
	_ = c.raw.Write(func(socket uintptr) (done bool) { // a failure shows in connected
		if c.opening.Load() == openingDue {
			if n, _ := unix.Write(int(socket), []byte{first}); n == 1 {
				c.opening.Store(openingAhead)
			}
		}
		return true
	})
}

// skipAhead has a write leave out the byte that sendAhead has sent.
func (c *conn) skipAhead() {
	if c.out.size > 0 && c.opening.Swap(openingSent) == openingAhead {
		c.out.sent++
	}
}
