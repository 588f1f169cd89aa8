package server

import (
	"errors"
	"os"
	"sync"
	"time"
)

// reading holds a connection's read deadline until a read needs it. net/http
// moves it seven times for each request, and reads under one or two of them.
type reading struct {
	mu       sync.Mutex
	deadline time.Time
	active   int // reads under way
}

func (c *conn) SetDeadline(t time.Time) error {
	return errors.Join(c.SetReadDeadline(t), c.SetWriteDeadline(t))
}

func (c *conn) SetReadDeadline(t time.Time) (err error) {
	r := &c.reading
	r.mu.Lock()
	if r.deadline = t; r.active > 0 {
		err = c.TCPConn.SetReadDeadline(t)
	}
	r.mu.Unlock()
	return err
}

func (c *conn) Read(p []byte) (int, error) {
	r := &c.reading
	r.mu.Lock()
	if !r.deadline.IsZero() && r.deadline.Before(longAgo) {
		r.mu.Unlock()
		return 0, os.ErrDeadlineExceeded
	}
	r.active++
	_ = c.TCPConn.SetReadDeadline(r.deadline) // if it is closed, the read says so
	r.mu.Unlock()

	n, err := c.TCPConn.Read(p)

	r.mu.Lock()
	r.active--
	r.mu.Unlock()
	return n, err
}

// longAgo is later than the deadline with which net/http calls off the read that
// watches for a client's leaving. After a quick answer, that read has yet to start.
var longAgo = time.Unix(2, 0)
