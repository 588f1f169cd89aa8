//go:build linux

package campaign

import (
	"net/http"
	"syscall"
	"time"
)

// restartFaults end the process. Most do harm before it starts again.
var restartFaults = []fault{
	{"kill -9", whileDown(syscall.SIGKILL, func(*step) {})},
	{"kill -9 while starting", whileDown(syscall.SIGKILL, killWhileStarting)},
	{"SIGTERM", whileDown(syscall.SIGTERM, func(*step) {})},
	{"cache files truncated while down", whileDown(syscall.SIGKILL, overwriting(harmCache(truncate)))},
	{"cache files flipped while down", whileDown(syscall.SIGKILL, overwriting(harmCache(flip)))},
	{"cache files deleted while down", whileDown(syscall.SIGKILL, harmCache(remove))},
	// A stop by SIGTERM leaves the demand history to be harmed too.
	{"state files truncated while down", whileDown(syscall.SIGTERM, harmState(truncate))},
	{"state files flipped while down", whileDown(syscall.SIGTERM, harmState(flip))},
	{"state files deleted while down", whileDown(syscall.SIGTERM, harmState(remove))},
	{"clock set back while down", clockJump(+10)},
	{"clock set forward while down", clockJump(-30)},
	{"start on a full disk", startOnFullDisk},
	{"start with few descriptors", startWithFewDescriptors},
}

// machineFaults are those of its machine that the process must live through.
var machineFaults = []fault{
	{"cache files truncated", whileUp(overwriting(harmCache(truncate)))},
	{"cache files flipped", whileUp(overwriting(harmCache(flip)))},
	{"cache files deleted", whileUp(harmCache(remove))},
	{"state files truncated", whileUp(harmState(truncate))},
	{"state files flipped", whileUp(harmState(flip))},
	{"state files deleted", whileUp(harmState(remove))},
	{"a folder deleted", whileUp(removeFolder)},
	{"full disk", fullDisk},
	{"no file may grow", limitFileSize},
	{"out of descriptors", limitDescriptors},
	{"frozen", freeze},
	{"file times jump", whileUp(func(s *step) { s.shiftFileTimes(pick(s.rng, []int{-30, 10})) })},
}

// whileDown ends the origin at a random moment of its work on a new version.
func whileDown(sig syscall.Signal, harm func(*step)) func(*step) {
	return func(s *step) {
		s.hold()
		s.churn()
		sleep(s.ctx, between(s.rng, 0, s.length/2))
		s.stop(sig)
		harm(s)
		s.start()
		sleep(s.ctx, s.length/2)
	}
}

func whileUp(harm func(*step)) func(*step) {
	return func(s *step) {
		s.hold()
		harm(s)
		s.churn()
		s.last()
	}
}

// hold pins one title and warms another, so that the state folder has pins in it.
// Another fault may have that refused.
func (s *step) hold() {
	_, _ = s.ask(http.MethodPut, "/api/v1/pins/"+s.library.titles[0].key)
	_, _ = s.ask(http.MethodPost, "/api/v1/warm/"+s.library.titles[1].key+"?for=5s")
}

func killWhileStarting(s *step) {
	for range 3 {
		s.origin.launch()
		sleep(s.ctx, between(s.rng, 0, 40*time.Millisecond))
		s.stop(syscall.SIGKILL)
	}
}

// freeze makes both of the process's clocks leap, as a paused virtual machine's do.
func freeze(s *step) {
	s.churn()
	s.origin.signal(syscall.SIGSTOP)
	sleep(s.ctx, 2*s.length)
	s.origin.signal(syscall.SIGCONT)
}
