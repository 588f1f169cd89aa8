package archive

import (
	"io/fs"
	"syscall"
)

// inodeOf returns a file's inode number and the time its inode last changed.
func inodeOf(info fs.FileInfo) (number uint64, changed int64) {
	if st, ok := info.Sys().(*syscall.Stat_t); ok {
		return st.Ino, st.Ctimespec.Nano()
	}
	return 0, info.ModTime().UnixNano()
}
