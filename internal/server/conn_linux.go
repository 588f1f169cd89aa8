package server

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

const flagMore = unix.MSG_MORE

// sendBytes cannot block, so it does not tell the runtime, which would hand the
// processor to another thread whenever a call ran long. sendfile may wait for a
// disk, and must not be called this way.
func sendBytes(socket int, p []byte, flags int) (int, error) {
	n, _, errno := unix.RawSyscall6(unix.SYS_SENDTO,
		uintptr(socket), uintptr(unsafe.Pointer(unsafe.SliceData(p))), uintptr(len(p)), uintptr(flags), 0, 0)
	if errno != 0 {
		return 0, errno
	}
	return int(n), nil
}
