package server

import (
	"context"
	"errors"
	"io"
	"net"
	"net/http"
	"os"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// stallChecks is how often a blocked write is tried again within the timeout.
// The kernel calls a socket writable only once much of its buffer has drained,
// which can take a slow but steady client longer than any fair timeout.
const stallChecks = 4

// conn sends files with sendfile, and gives up on a client that takes no byte for
// sendTimeout, however long the whole answer lasts. It owns its write deadline,
// and sets one only when a write would block.
type conn struct {
	*net.TCPConn
	raw         syscall.RawConn
	sendTimeout time.Duration
	more        bool // the next write is to wait in the kernel for the one after
}

func newConn(tcp *net.TCPConn, sendTimeout time.Duration) (*conn, error) {
	raw, err := tcp.SyscallConn()
	if err != nil {
		return nil, errors.Join(err, tcp.Close())
	}
	return &conn{TCPConn: tcp, raw: raw, sendTimeout: sendTimeout}, nil
}

type connKey struct{}

func withConn(ctx context.Context, c net.Conn) context.Context {
	return context.WithValue(ctx, connKey{}, c)
}

func connOf(r *http.Request) *conn {
	c, _ := r.Context().Value(connKey{}).(*conn)
	return c
}

func (c *conn) Write(p []byte) (int, error) {
	flags := 0
	if c.more {
		flags = flagMore
	}
	n, err := c.send(int64(len(p)), func(socket int, sent int64) (int, error) {
		return unix.SendmsgN(socket, p[sent:], nil, nil, flags)
	})
	return int(n), err
}

// ReadFrom sends a section of a file by sendfile. Unlike the net package it
// gives the offset with each call, so all readers can share one open file.
func (c *conn) ReadFrom(src io.Reader) (int64, error) {
	if section, ok := src.(*io.SectionReader); ok {
		outer, start, size := section.Outer()
		if file, ok := outer.(*os.File); ok {
			at, _ := section.Seek(0, io.SeekCurrent) // neither Seek can fail
			n, err := c.send(size-at, func(socket int, sent int64) (int, error) {
				offset := start + at + sent
				return unix.Sendfile(socket, int(file.Fd()), &offset, int(size-at-sent))
			})
			_, _ = section.Seek(n, io.SeekCurrent)
			if n > 0 || !errors.Is(err, unix.EINVAL) && !errors.Is(err, errors.ErrUnsupported) {
				return n, err
			}
			// The file system does not support sendfile.
		}
	}
	return io.Copy(struct{ io.Writer }{c}, src)
}

// send repeats a non-blocking system call until it has sent size bytes.
func (c *conn) send(size int64, call func(socket int, sent int64) (int, error)) (int64, error) {
	var (
		sent    int64
		failure error
		armed   bool
		stalls  int
	)
	try := func(socket uintptr) (done bool) {
		for sent < size && failure == nil {
			n, err := call(int(socket), sent)
			if n > 0 {
				sent, stalls = sent+int64(n), 0
			}
			switch {
			case errors.Is(err, unix.EAGAIN):
				if !armed {
					armed, failure = true, c.SetWriteDeadline(time.Now().Add(c.sendTimeout/stallChecks))
				}
				return failure != nil
			case errors.Is(err, unix.EINTR):
			case err != nil:
				failure = err
			case n == 0:
				failure = io.ErrUnexpectedEOF
			}
		}
		return true
	}
	for {
		err := c.raw.Write(try)
		if armed {
			armed = false
			_ = c.SetWriteDeadline(time.Time{}) // if it is closed, the next write says so
		}
		if err == nil {
			return sent, failure
		}
		if stalls++; stalls > stallChecks || !errors.Is(err, os.ErrDeadlineExceeded) {
			return sent, err
		}
	}
}
