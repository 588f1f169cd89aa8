package server

import (
	"cmp"
	"context"
	"net/http"
	"sync"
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

// A clientContext is an HTTP/1 request's context, which ends only when the client has really
// gone. It starts to watch the connection when a handler first waits on it, so a request that
// never waits allocates nothing for it.
type clientContext struct {
	request context.Context // net/http's, which a half-close ends
	conn    *conn
	first   byte // of the response

	mu       sync.Mutex
	watched  context.Context // nil until it is needed
	cancel   func()          // ends watched
	finished bool
}

// begin makes c the context of a request, if that came by HTTP/1. The caller owns r, and calls
// finish when it has responded.
func (c *clientContext) begin(r *http.Request) {
	if c.conn, _ = r.Context().Value(connKey{}).(*conn); c.conn == nil || r.ProtoMajor > 1 {
		return
	}
	if c.request, c.first = r.Context(), firstOfHTTP; r.TLS != nil {
		c.first = firstOfTLS
	}
	c.conn.opening.Store(openingDue)
	*r = *r.WithContext(c) // which keeps the copy off the heap
}

func (c *clientContext) finish() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.finished = true; c.watched != nil {
		c.cancel()
	}
}

func (c *clientContext) watchLocked() context.Context {
	if c.watched != nil {
		return c.watched
	}
	ctx, cancel := context.WithCancel(context.WithoutCancel(c.request))
	if c.watched, c.cancel = ctx, cancel; c.finished {
		cancel()
		return ctx
	}
	stop := context.AfterFunc(c.request, func() {
		c.conn.awaitReset(ctx, c.first)
		cancel()
	})
	c.cancel = func() {
		stop()
		cancel()
	}
	return ctx
}

func (*clientContext) Deadline() (_ time.Time, ok bool) { return time.Time{}, false }

func (c *clientContext) Done() <-chan struct{} {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.watchLocked().Done()
}

func (c *clientContext) Err() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.watched == nil && !c.finished && c.request.Err() == nil {
		return nil
	}
	return c.watchLocked().Err()
}

// Value asks the watched context once there is one, since that is how package context finds
// the cause of its end, and ties other contexts to it without a goroutine.
func (c *clientContext) Value(key any) any {
	c.mu.Lock()
	defer c.mu.Unlock()
	return cmp.Or(c.watched, c.request).Value(key)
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
