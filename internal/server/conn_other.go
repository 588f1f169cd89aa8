//go:build !linux

package server

import "golang.org/x/sys/unix"

// flagMore is MSG_MORE, which only Linux has.
const flagMore = 0

func sendBytes(socket int, p []byte, flags int) (int, error) {
	return unix.SendmsgN(socket, p, nil, nil, flags)
}
