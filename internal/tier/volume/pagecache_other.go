//go:build !linux

package volume

import "os"

// Only Linux says cheaply what its page cache holds. Elsewhere every hit counts
// as being in it, so reads of disks are not scheduled.

// Resident reports that the file is in the page cache.
func Resident(*os.File, int64) bool { return true }

// Preload reads nothing.
func Preload(*os.File, int64, int) (int, error) { return 0, nil }
