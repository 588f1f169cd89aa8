//go:build !linux

package tier

import "os"

// Only Linux says cheaply what its page cache holds. Elsewhere every hit counts
// as being in it, so reads of disks are not scheduled.

func resident(*os.File, int64) bool { return true }

func preload(*os.File, int64, int) (int, error) { return 0, nil }
