package window

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

func newFileArena(size int) (arena, error) {
	fd, err := unix.MemfdCreate("window", unix.MFD_CLOEXEC)
	if err != nil {
		return arena{}, err
	}
	a := arena{file: os.NewFile(uintptr(fd), "window.memory")}
	if err = a.file.Truncate(int64(size)); err == nil {
		a.bytes, err = unix.Mmap(fd, 0, size, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_SHARED)
	}
	if err != nil {
		return arena{}, errors.Join(err, a.file.Close())
	}
	// Renewing part of a huge page would zero that part in place. EINVAL means that
	// the kernel has no huge pages.
	if err = unix.Madvise(a.bytes, unix.MADV_NOHUGEPAGE); err == nil || errors.Is(err, unix.EINVAL) {
		err = renew(a.bytes[:min(size, pageSize)])
	}
	if err != nil {
		return arena{}, errors.Join(err, a.close())
	}
	return a, nil
}

// renew puts other memory behind a page of the file. Sockets keep the old.
func renew(page []byte) error { return unix.Madvise(page, unix.MADV_REMOVE) }
