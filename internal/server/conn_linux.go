package server

import "golang.org/x/sys/unix"

const flagMore = unix.MSG_MORE
