// Package body defines where the read path sends a response's bytes.
package body

import (
	"io"
	"os"
)

// Writer takes the body of a response. Whatever stands between the read path and
// a client is a Writer too, so that none can lose the way to sendfile unnoticed.
type Writer interface {
	io.Writer
	// WriteFile sends part of a file, and leaves the file's own offset alone. It
	// returns less than length, perhaps with no error, if the file is too short.
	WriteFile(f *os.File, offset, length int64) (int64, error)
	// SendsFiles reports whether WriteFile does so without copying.
	SendsFiles() bool
	// LimitBacklog keeps the socket from taking much more than the client has.
	// Otherwise a slow client seems fast for megabytes.
	LimitBacklog()
}

// Copying returns a Writer that copies everything to w.
func Copying(w io.Writer) Writer { return copying{w} }

// Discard is a Writer that keeps nothing.
var Discard = Copying(io.Discard)

type copying struct{ io.Writer }

func (c copying) WriteFile(f *os.File, offset, length int64) (int64, error) {
	return io.Copy(c.Writer, io.NewSectionReader(f, offset, length))
}

func (copying) SendsFiles() bool { return false }

func (copying) LimitBacklog() {}
