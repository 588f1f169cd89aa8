package window

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// An arena is the memory that pages are cut from, outside the Go heap.
type arena struct {
	bytes []byte
	// file has the same bytes, for sendfile. It is nil where the system has no such files.
	file *os.File
}

func newArena(size int) (arena, error) {
	if a, err := newFileArena(size); err == nil {
		return a, nil
	}
	bytes, err := unix.Mmap(-1, 0, size, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_ANON|unix.MAP_PRIVATE)
	return arena{bytes: bytes}, err
}

func (a arena) close() error {
	err := unix.Munmap(a.bytes)
	if a.file != nil {
		err = errors.Join(err, a.file.Close())
	}
	return err
}
