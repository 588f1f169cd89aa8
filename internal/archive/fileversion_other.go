//go:build !linux && !darwin

package archive

import "io/fs"

// inodeOf makes do with what every system offers.
func inodeOf(info fs.FileInfo) (number uint64, changed int64) {
	return 0, info.ModTime().UnixNano()
}
