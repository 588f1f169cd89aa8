package tier

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// resident reports whether a file is in the page cache. If the kernel cannot
// say, it counts as there, and is sent unscheduled.
func resident(f *os.File, size int64) bool {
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

// preload sends the file to /dev/null, which reads it without copying it. The
// first piece is one page, so that its time is the seek's.
func preload(f *os.File, progress func(bytes int) error) {
	null, err := os.OpenFile(os.DevNull, os.O_WRONLY, 0)
	if err != nil {
		return
	}
	defer null.Close()
	_ = unix.Fadvise(int(f.Fd()), 0, 0, unix.FADV_SEQUENTIAL) // only a hint
	for piece := os.Getpagesize(); ; piece = 512 << 10 {
		n, err := unix.Sendfile(int(null.Fd()), int(f.Fd()), nil, piece)
		if errors.Is(err, unix.EINTR) {
			continue
		}
		if n <= 0 || progress(n) != nil {
			return
		}
	}
}
