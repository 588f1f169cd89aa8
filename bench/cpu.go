//go:build linux

package main

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"time"
)

// cpu returns the user and system time that the process and its descendants
// have used so far.
func (p *process) cpu() (time.Duration, error) {
	paths, err := filepath.Glob("/proc/[0-9]*/stat")
	if err != nil {
		return 0, err
	}
	var all []procStat
	for _, path := range paths {
		line, err := os.ReadFile(path)
		if err != nil {
			continue // it has exited since the Glob
		}
		stat, err := parseProcStat(line)
		if err != nil {
			return 0, fmt.Errorf("%s: %w", path, err)
		}
		all = append(all, stat)
	}
	return treeCPU(all, p.cmd.Process.Pid), nil
}

type procStat struct {
	pid, parent int
	cpu         time.Duration // of its threads, and of the children it has reaped
}

// parseProcStat follows proc_pid_stat(5).
func parseProcStat(line []byte) (procStat, error) {
	const tick = 10 * time.Millisecond // USER_HZ is part of the kernel's ABI

	pid, _, _ := bytes.Cut(line, []byte(" "))
	fields := bytes.Fields(line[bytes.LastIndexByte(line, ')')+1:]) // from the third on; the second is any text
	if len(fields) < 15 {
		return procStat{}, fmt.Errorf("too few fields in %q", line)
	}
	var n []int
	for _, field := range append([][]byte{pid, fields[1]}, fields[11:15]...) {
		value, err := strconv.Atoi(string(field))
		if err != nil {
			return procStat{}, err
		}
		n = append(n, value)
	}
	return procStat{pid: n[0], parent: n[1], cpu: time.Duration(n[2]+n[3]+n[4]+n[5]) * tick}, nil
}

func treeCPU(all []procStat, root int) (total time.Duration) {
	for _, p := range all {
		switch root {
		case p.pid:
			total += p.cpu
		case p.parent:
			total += treeCPU(all, p.pid)
		}
	}
	return total
}
