//go:build !linux

package server

// flagMore is MSG_MORE, which only Linux has.
const flagMore = 0
