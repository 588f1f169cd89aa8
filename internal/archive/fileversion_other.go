//go:build !linux && !darwin

package archive

import "io/fs"

// inodeOf is the fallback for systems whose inode fields are not known.
func inodeOf(info fs.FileInfo) (number uint64, changed int64) {
	return 0, info.ModTime().UnixNano()
}
