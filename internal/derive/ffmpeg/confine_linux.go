package ffmpeg

import (
	"fmt"
	"os"
	"runtime"
	"syscall"

	"golang.org/x/sys/unix"
)

func processAttributes() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
}

// confine adds the kernel's limits to the watchdog's, as far as it is allowed to. The
// caller calls release when the process has ended.
func confine(pid int, memory int64) (release func()) {
	// This stops what would outrun the watchdog. It counts memory that is reserved and never
	// used, such as the stacks of several threads for each core, so it has to be generous.
	data := uint64(2*memory) + uint64(runtime.NumCPU()+8)*64<<20
	_ = unix.Prlimit(pid, unix.RLIMIT_DATA, &unix.Rlimit{Cur: data, Max: data}, nil)
	_ = unix.Prlimit(pid, unix.RLIMIT_CORE, &unix.Rlimit{}, nil)
	// If the machine runs out of memory, the child goes before the origin does.
	_ = os.WriteFile(fmt.Sprintf("/proc/%d/oom_score_adj", pid), []byte("1000"), 0)
	return func() {}
}

// residentBytes returns the memory that a process holds, or zero if that is unknown.
func residentBytes(pid int) int64 {
	statm, _ := os.ReadFile(fmt.Sprintf("/proc/%d/statm", pid))
	var size, resident, shared int64
	_, _ = fmt.Sscan(string(statm), &size, &resident, &shared)
	return (resident - shared) * int64(os.Getpagesize())
}
