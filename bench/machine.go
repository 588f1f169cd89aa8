//go:build linux

package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"regexp"
	"runtime"
	"strconv"

	"golang.org/x/sys/unix"
)

// A core is the processor that a command is pinned to.
type core int

const anyCore core = -1

// pin returns a command that runs on c alone.
func (c core) pin(command ...string) []string {
	if c == anyCore {
		return command
	}
	return append([]string{"taskset", "--cpu-list", strconv.Itoa(int(c))}, command...)
}

// count returns how many cores a command that is pinned to c may use.
func (c core) count() int {
	if c == anyCore {
		return runtime.NumCPU()
	}
	return 1
}

// twoCores returns the first and the last core that this process may use.
func twoCores() (first, last core, err error) {
	var allowed unix.CPUSet
	if err := unix.SchedGetaffinity(0, &allowed); err != nil {
		return 0, 0, err
	}
	var cores []core
	for i := 0; len(cores) < allowed.Count(); i++ {
		if allowed.IsSet(i) {
			cores = append(cores, core(i))
		}
	}
	if len(cores) < 2 {
		return 0, 0, errors.New("two cores are needed: one for the server and one for the load")
	}
	return cores[0], cores[len(cores)-1], nil
}

// describeMachine says what the figures were taken on, as far as it can tell.
func describeMachine(ctx context.Context, origin string) string {
	read := func(path, pattern string) string {
		text, _ := os.ReadFile(path)
		return find(string(text), pattern)
	}
	ask := func(program, arg, pattern string) string {
		text, _ := output(ctx, program, arg)
		return find(text, pattern)
	}
	return fmt.Sprintf("machine: %d cores of %s, Linux %s with TCP %s, load %s\nservers: %s, nginx %s, Varnish %s, Traffic Server (ATS) %s",
		runtime.NumCPU(),
		read("/proc/cpuinfo", `model name\s*: (.*)`),
		read("/proc/sys/kernel/osrelease", `(\S+)`),
		read("/proc/sys/net/ipv4/tcp_congestion_control", `(\S+)`),
		read("/proc/loadavg", `(\S+)`),
		ask(origin, "version", `(.+)`),
		ask(daemon("nginx"), "-v", `nginx/(\S+)`),
		ask(daemon("varnishd"), "-V", `varnish-(\S+)`),
		ask("traffic_server", "-V", `Traffic Server (\d\S+)`))
}

// find returns what the pattern's one group matches in text.
func find(text, pattern string) string {
	match := append(regexp.MustCompile(pattern).FindStringSubmatch(text), "", "")
	return cmp.Or(match[1], "unknown")
}
