//go:build linux

package main

import (
	"fmt"
	"os"
	"strings"
)

// peakResident returns the most bytes of RAM that a running process has held.
func (p *process) peakResident() (int64, error) {
	path := fmt.Sprintf("/proc/%d/status", p.cmd.Process.Pid)
	status, err := os.ReadFile(path)
	if err != nil {
		return 0, err
	}
	_, rest, _ := strings.Cut(string(status), "\nVmHWM:")
	var kibibytes int64
	if _, err := fmt.Sscan(rest, &kibibytes); err != nil {
		return 0, fmt.Errorf("%s: VmHWM: %w", path, err)
	}
	return kibibytes << 10, nil
}
