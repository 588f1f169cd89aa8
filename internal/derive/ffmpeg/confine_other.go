//go:build !linux

package ffmpeg

import (
	"os/exec"
	"strconv"
	"strings"
	"syscall"
)

func processAttributes() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setpgid: true} }

// confine has a process killed if this one dies, which only Linux can be asked to do. A
// shell in its group waits for a pipe to close. The caller calls release when it has ended.
func confine(pid int, _ int64) (release func()) {
	guard := exec.Command("/bin/sh", "-c", "read -r line; kill -KILL 0")
	guard.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pgid: pid}
	lifeline, err := guard.StdinPipe()
	if err != nil || guard.Start() != nil {
		return func() {}
	}
	return func() {
		lifeline.Close()
		_ = guard.Wait()
	}
}

// residentBytes returns the memory that a process holds, or zero if that is unknown.
func residentBytes(pid int) int64 {
	out, _ := exec.Command("/bin/ps", "-o", "rss=", "-p", strconv.Itoa(pid)).Output()
	kib, _ := strconv.ParseInt(strings.TrimSpace(string(out)), 10, 64)
	return kib << 10
}
