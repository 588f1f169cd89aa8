package store

import (
	"go.etcd.io/bbolt"
	"golang.org/x/sys/unix"
)

// releasePages takes the pages that have been read out of the process's resident memory,
// which a scan would otherwise grow by the size of the file. They stay in the page
// cache. The transaction keeps the mapping from moving.
func releasePages(tx *bbolt.Tx) {
	_, _, _ = unix.Syscall(unix.SYS_MADVISE, tx.DB().Info().Data, uintptr(tx.Size()), unix.MADV_DONTNEED) // only a hint
}
