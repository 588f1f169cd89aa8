package capacity

import (
	"os"

	"golang.org/x/sys/unix"
)

// uncache makes the next reads of a file go to the disk.
func uncache(f *os.File) error {
	if err := f.Sync(); err != nil {
		return err
	}
	return unix.Fadvise(int(f.Fd()), 0, 0, unix.FADV_DONTNEED)
}
