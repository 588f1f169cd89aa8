//go:build linux

package campaign

import (
	"context"
	"fmt"
	"io"
	"net"
	"strings"
	"sync"
	"sync/atomic"
	"time"
)

// A flood is this many requests, on so many connections, or fewer if its step ends first.
const floodRequests, floodConnections = 600, 40

var clientFaults = []fault{
	{"clients read slowly", readSlowly},
	{"clients never read", neverRead},
	{"clients vanish", vanish},
	{"flood of playlist requests", flood(func(ctx context.Context, c *client, n int) {
		_, _ = c.open(ctx, c.library.titles[n%(len(c.library.titles)-1)]) // all but the unwatched one
	})},
	{"flood of unknown keys", flood(func(ctx context.Context, c *client, n int) {
		forms := []string{"/hls/%x.ts/master.m3u8", "/hls/%x/0123456789abcdef/0.ts", "/raw/no/such/%x"}
		_, _ = c.get(ctx, nil, fmt.Sprintf(forms[n%len(forms)], time.Now().UnixNano()), nil)
	})},
}

// together runs clients until they are done or the step is over.
func (s *step) together(clients int, run func(context.Context, *client)) {
	ctx, cancel := context.WithTimeout(s.ctx, s.length)
	defer cancel()
	var all sync.WaitGroup
	for range clients {
		all.Go(func() {
			c := s.newClient()
			defer c.close()
			run(ctx, c)
		})
	}
	all.Wait()
}

func readSlowly(s *step) {
	pause := between(s.rng, time.Millisecond, 50*time.Millisecond)
	s.together(6, func(ctx context.Context, c *client) {
		for c.pause = pause; sleep(ctx, pause); {
			_, _ = c.readRaw(ctx, c.library.large, nil)
		}
	})
}

func flood(request func(ctx context.Context, c *client, n int)) func(*step) {
	return func(s *step) {
		var sent atomic.Int64
		s.together(floodConnections, func(ctx context.Context, c *client) {
			for n := sent.Add(1); n <= floodRequests && ctx.Err() == nil; n = sent.Add(1) {
				request(ctx, c, int(n))
			}
		})
	}
}

func rawRequest(o *object) string {
	return "GET /raw/" + o.key + " HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n"
}

// send opens a connection and writes to it. It returns nil if the origin is down.
func (r *rig) send(text string) *net.TCPConn {
	conn, err := r.origin.dial(r.ctx, "", "")
	if err != nil {
		return nil
	}
	_, _ = io.WriteString(conn, text) // the origin may have turned it away
	return conn.(*net.TCPConn)
}

// neverRead leaves its connections open, so the origin has to get rid of them. Some
// have asked for more than their buffers hold, some for little, and some not at all.
func neverRead(s *step) {
	large := rawRequest(s.library.large)
	for _, text := range []string{strings.Repeat(large, 3), large, rawRequest(s.library.choose(s.rng)), large[:len(large)/2], ""} {
		s.abandoned.add(s.send(text))
	}
	s.last()
}

// vanish closes or resets connections, from before the first byte to mid-body.
func vanish(s *step) {
	s.repeat(20*time.Millisecond, func() {
		conn := s.send(rawRequest(s.library.choose(s.rng)))
		if conn == nil {
			return
		}
		// Whatever fails here, the client is gone.
		_ = conn.SetReadDeadline(time.Now().Add(20 * time.Millisecond))
		_, _ = io.CopyN(io.Discard, conn, s.rng.Int64N(2)*s.rng.Int64N(300_000))
		_ = conn.SetLinger(-s.rng.IntN(2))
		_ = conn.Close()
	})
}

// connections are those that clients have abandoned. The oldest are closed, long
// after the origin should have done so, to bound the kernel's memory.
type connections []*net.TCPConn

func (c *connections) add(conn *net.TCPConn) {
	const most = 100
	if conn != nil {
		*c = append(*c, conn)
	}
	if len(*c) > most {
		_ = (*c)[0].Close()
		*c = (*c)[1:]
	}
}

func (c *connections) close() {
	for _, conn := range *c {
		_ = conn.Close()
	}
	*c = nil
}
