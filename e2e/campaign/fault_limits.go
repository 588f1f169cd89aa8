//go:build linux

package campaign

import (
	"fmt"
	"os"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

func fullDisk(s *step) {
	if !s.volume.fillable() {
		limitFileSize(s)
		return
	}
	s.keepFull()
}

// keepFull also takes whatever room the origin frees.
func (s *step) keepFull() {
	s.must(s.volume.fill())
	s.churn()
	s.repeat(20*time.Millisecond, func() { s.must(s.volume.fill()) })
	s.must(os.Remove(s.volume.ballast()))
}

// startOnFullDisk has no catalogue to begin with, half of the time.
func startOnFullDisk(s *step) {
	s.stop(syscall.SIGKILL)
	if s.rng.IntN(2) == 0 {
		harmState(remove)(s)
	}
	if s.volume.fillable() {
		s.must(s.volume.fill())
		s.start()
		s.keepFull()
		return
	}
	s.start("prlimit", "--fsize=0:")
	s.last()
	s.limit(unix.RLIMIT_FSIZE, unix.RLIM_INFINITY)
}

func limitFileSize(s *step) {
	before := s.limit(unix.RLIMIT_FSIZE, pick(s.rng, []uint64{0, 5000, 100_000}))
	s.churn()
	s.last()
	s.limit(unix.RLIMIT_FSIZE, before)
}

// limitDescriptors leaves from none to a few more than an idle origin has open.
func limitDescriptors(s *step) {
	before := s.limit(unix.RLIMIT_NOFILE, 8+s.rng.Uint64N(24))
	s.churn()
	s.last()
	s.limit(unix.RLIMIT_NOFILE, before)
}

// startWithFewDescriptors sets the hard limit, since Go raises the soft one to that.
// Only another start can undo it.
func startWithFewDescriptors(s *step) {
	s.stop(syscall.SIGKILL)
	s.start("prlimit", fmt.Sprint("--nofile=", 24+s.rng.IntN(24)))
	s.churn()
	s.last()
	s.stop(syscall.SIGKILL)
	s.start()
}

// limit sets one of the origin's soft limits, and returns what it was.
func (r *rig) limit(resource int, value uint64) uint64 {
	if r.err() != nil { // the process may be gone, and its number another's
		return 0
	}
	var was unix.Rlimit
	pid := r.origin.last.Process.Pid
	r.must(unix.Prlimit(pid, resource, nil, &was))
	r.must(unix.Prlimit(pid, resource, &unix.Rlimit{Cur: min(value, was.Max), Max: was.Max}, nil))
	r.events.printf("  limit %d is %d", resource, value)
	return was.Cur
}
