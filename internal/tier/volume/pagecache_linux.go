package volume

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// Resident reports whether a file is in the page cache. If the kernel cannot
// say, it counts as there, and is sent unscheduled.
func Resident(f *os.File, size int64) bool {
	var stat unix.Cachestat_t
	if unix.Cachestat(uint(f.Fd()), new(unix.CachestatRange), &stat, 0) == nil && stat.Cache > 0 {
		return int64(stat.Cache)*int64(os.Getpagesize()) >= size
	}
	// Before Linux 6.5, and where the pages belong to a layer below, ask for a
	// few bytes on the condition that it takes no waiting.
	probe := [][]byte{make([]byte, 1)}
	for _, offset := range []int64{0, size / 2, size - 1} {
		if _, err := unix.Preadv2(int(f.Fd()), probe, offset, unix.RWF_NOWAIT); errors.Is(err, unix.EAGAIN) {
			return false
		}
	}
	return true
}

// Preload sends a piece of a file to /dev/null, which reads it without copying it.
func Preload(f *os.File, offset int64, length int) (int, error) {
	null, err := os.OpenFile(os.DevNull, os.O_WRONLY, 0)
	if err != nil {
		return 0, nil // the file is not at fault, and can be sent without this
	}
	defer null.Close()
	_ = unix.Fadvise(int(f.Fd()), 0, 0, unix.FADV_SEQUENTIAL) // only a hint
	for {
		if n, err := unix.Sendfile(int(null.Fd()), int(f.Fd()), &offset, length); !errors.Is(err, unix.EINTR) {
			return n, err
		}
	}
}
