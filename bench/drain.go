//go:build linux

package main

import (
	"bufio"
	"context"
	"errors"
	"io"
	"net"
	"net/http"

	"golang.org/x/sys/unix"
)

// drain is [title.fetch] for a client that takes every byte off its socket and
// has the kernel discard it. It stands for one on another machine, whose copying
// takes nothing from the server's cores.
func (t title) drain(ctx context.Context, want span) error {
	req, err := t.request(ctx, want)
	if err != nil {
		return err
	}
	req.Close = true
	conn, err := new(net.Dialer).DialContext(ctx, "tcp", req.URL.Host)
	if err != nil {
		return err
	}
	defer conn.Close()
	ctx, cancel := context.WithTimeout(ctx, client.Timeout)
	defer cancel()
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()

	if err := req.Write(conn); err != nil {
		return err
	}
	head := bufio.NewReader(conn)
	resp, err := http.ReadResponse(head, req) //nolint:bodyclose // closing it would read it
	if err != nil {
		return err
	}
	if err := t.checkHead(resp, want); err != nil {
		return err
	}
	return discard(conn.(*net.TCPConn), want.length-int64(head.Buffered()))
}

// unwritten is what recv is given with MSG_TRUNC, which leaves it untouched: tcp(7).
var unwritten = make([]byte, 4<<20)

func discard(conn *net.TCPConn, left int64) error {
	raw, err := conn.SyscallConn()
	if err != nil {
		return err
	}
	var failure error
	err = raw.Read(func(socket uintptr) (done bool) {
		for left > 0 && failure == nil {
			n, _, err := unix.Recvfrom(int(socket), unwritten[:min(left, int64(len(unwritten)))], unix.MSG_TRUNC)
			switch {
			case errors.Is(err, unix.EAGAIN):
				return false
			case errors.Is(err, unix.EINTR):
			case err != nil:
				failure = err
			case n == 0:
				failure = io.ErrUnexpectedEOF
			default:
				left -= int64(n)
			}
		}
		return true
	})
	return errors.Join(err, failure)
}
