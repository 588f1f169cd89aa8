package capacity

import (
	"os"

	"golang.org/x/sys/unix"
)

// uncache makes the next reads of a file go to the disk, provided that it was
// also called before the file was written.
func uncache(f *os.File) error {
	if _, err := unix.FcntlInt(f.Fd(), unix.F_NOCACHE, 1); err != nil {
		return err
	}
	return f.Sync()
}
