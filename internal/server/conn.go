package server

import (
	"context"
	"crypto/tls"
	"errors"
	"io"
	"net"
	"net/http"
	"os"
	"sync/atomic"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// stallChecks is how often a blocked write is tried again within the timeout.
// The kernel calls a socket writable only once much of its buffer has drained,
// which can take a slow but steady client longer than any fair timeout.
const stallChecks = 4

// conn sends files with sendfile, and gives up on a client that takes no byte for
// sendTimeout, however long the whole response lasts. It owns its write deadline,
// and sets one only when a write would block.
//
// It takes one write at a time, which net/http and crypto/tls see to.
type conn struct {
	*net.TCPConn
	raw         syscall.RawConn
	sendTimeout time.Duration

	fileFollows bool // what is written may wait to share a packet with the file
	batch       batch
	opening     atomic.Int32 // how far the response has begun; see halfclose.go

	// These are fields, and not closures, so that a write allocates nothing.
	out sending
	try func(socket uintptr) (done bool)
}

// sending is a write under way, of data or else of a file from offset on.
type sending struct {
	data   []byte
	flags  int
	file   *os.File
	offset int64

	size, sent int64
	failure    error
	armed      bool // the write deadline is set
	stalls     int
}

func newConn(tcp *net.TCPConn, sendTimeout time.Duration) (*conn, error) {
	raw, err := tcp.SyscallConn()
	if err != nil {
		return nil, errors.Join(err, tcp.Close())
	}
	c := &conn{TCPConn: tcp, raw: raw, sendTimeout: sendTimeout}
	c.try = c.sendWhatFits
	return c, nil
}

type connKey struct{}

func withConn(ctx context.Context, c net.Conn) context.Context {
	if secure, ok := c.(*tls.Conn); ok {
		c = secure.NetConn()
	}
	return context.WithValue(ctx, connKey{}, c)
}

// connOf returns the connection that gets what is written to a request's response,
// and nothing else meanwhile. HTTP/2 has none, and nor has HEAD.
func connOf(r *http.Request) *conn {
	if r.ProtoMajor > 1 || r.Method == http.MethodHead {
		return nil
	}
	c, _ := r.Context().Value(connKey{}).(*conn)
	return c
}

func (c *conn) Write(p []byte) (int, error) {
	switch {
	case c.fileFollows:
		return c.write(p, flagMore)
	case c.batch.open():
		return c.writeBatched(p)
	default:
		return c.write(p, 0)
	}
}

func (c *conn) write(p []byte, flags int) (int, error) {
	n, err := c.send(sending{data: p, flags: flags, size: int64(len(p))})
	return int(n), err
}

// ReadFrom sends a section of a file by sendfile. Unlike the net package it
// gives the offset with each call, so all readers can share one open file.
func (c *conn) ReadFrom(src io.Reader) (int64, error) {
	if section, ok := src.(*io.SectionReader); ok {
		outer, start, size := section.Outer()
		if file, ok := outer.(*os.File); ok {
			at, _ := section.Seek(0, io.SeekCurrent) // neither Seek can fail
			n, err := c.send(sending{file: file, offset: start + at, size: size - at})
			_, _ = section.Seek(n, io.SeekCurrent)
			if n > 0 || !errors.Is(err, unix.EINVAL) && !errors.Is(err, errors.ErrUnsupported) {
				return n, err
			}
			// The file system does not support sendfile.
		}
	}
	return io.Copy(struct{ io.Writer }{c}, src)
}

// send waits on the socket until all is sent, and returns how much was.
func (c *conn) send(s sending) (int64, error) {
	out := &c.out
	*out = s
	defer func() { *out = sending{} }()
	for {
		err := c.raw.Write(c.try)
		if out.armed {
			out.armed = false
			_ = c.SetWriteDeadline(time.Time{}) // if it is closed, the next write says so
		}
		if err == nil {
			return out.sent, out.failure
		}
		if out.stalls++; out.stalls > stallChecks || !errors.Is(err, os.ErrDeadlineExceeded) {
			// After an orderly close, the kernel would hold megabytes for this client.
			_ = c.SetLinger(0) // it fails only if the connection is closed already
			return out.sent, err
		}
	}
}

// sendWhatFits repeats a non-blocking system call until it is done or would block.
func (c *conn) sendWhatFits(socket uintptr) (done bool) {
	c.skipAhead()
	out := &c.out
	for out.sent < out.size && out.failure == nil {
		n, err := out.call(int(socket))
		if n > 0 {
			out.sent, out.stalls = out.sent+int64(n), 0
		}
		switch {
		case err == nil && n == 0:
			out.failure = io.ErrUnexpectedEOF
		case err == nil, errors.Is(err, unix.EINTR):
		case errors.Is(err, unix.EAGAIN):
			if !out.armed {
				out.armed, out.failure = true, c.SetWriteDeadline(time.Now().Add(c.sendTimeout/stallChecks))
			}
			return out.failure != nil
		default:
			out.failure = err
		}
	}
	return true
}

func (s *sending) call(socket int) (int, error) {
	if s.file == nil {
		return unix.SendmsgN(socket, s.data[s.sent:], nil, nil, s.flags)
	}
	offset := s.offset + s.sent
	return unix.Sendfile(socket, int(s.file.Fd()), &offset, int(s.size-s.sent))
}

// limitUnsent bounds the bytes that wait in the socket, apart from those in flight.
// 0 restores the system's default. Failing costs only some reads made early.
func (c *conn) limitUnsent(bytes int) {
	_ = c.raw.Control(func(socket uintptr) {
		_ = unix.SetsockoptInt(int(socket), unix.IPPROTO_TCP, unix.TCP_NOTSENT_LOWAT, bytes)
	})
}
