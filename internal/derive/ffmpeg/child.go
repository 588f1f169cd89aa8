package ffmpeg

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/dustin/go-humanize"
)

// Limits bound a child. One that passes a limit is killed, and gives an *Error.
type Limits struct {
	Memory int64 // resident bytes; DefaultMemory if zero
	// Time is how long it may run, without limit if zero, and Stall how long it may go without
	// reading or writing, DefaultStall if zero. Waiting for the source counts towards neither.
	Time, Stall time.Duration
	Output      int64 // bytes written; none if zero
	// Urgent keeps the usual priority, for a short run that a request waits for.
	// Otherwise the child has the lowest.
	Urgent bool
}

// The defaults of Limits. Encoding 4K video takes up to 2 GiB.
const (
	DefaultMemory = 4 << 30
	DefaultStall  = 5 * time.Minute
)

const (
	watchInterval  = 200 * time.Millisecond
	lowestPriority = 19
	// pipeTimeout ends the wait for output that a process which outlives the child holds open.
	pipeTimeout = 5 * time.Second
)

// A child is one run of a program, in a process group of its own.
type child struct {
	path     string
	args     []string
	input    *input // or nil
	stdin    io.Reader
	stdout   io.Writer
	limits   Limits
	progress func(Progress)

	written atomic.Pointer[Progress]
	log     logTail
}

func (c *child) run(parent context.Context) error {
	c.limits.Memory, c.limits.Stall = cmp.Or(c.limits.Memory, DefaultMemory), cmp.Or(c.limits.Stall, DefaultStall)
	c.written.Store(new(Progress))
	ctx, stop := context.WithCancelCause(parent)
	defer stop(nil)

	reports, reporter, err := os.Pipe()
	if err != nil {
		return fmt.Errorf("start %s: %w", c.name(), err)
	}
	defer reports.Close()
	cmd := exec.CommandContext(ctx, c.path, c.args...)
	cmd.Env, cmd.Dir = []string{}, "/"
	cmd.Stdin, cmd.Stdout, cmd.Stderr, cmd.ExtraFiles = c.stdin, c.stdout, &c.log, []*os.File{reporter}
	cmd.SysProcAttr, cmd.WaitDelay = processAttributes(), pipeTimeout
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }

	// Linux kills the child when the thread that started it ends.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	err = cmd.Start()
	reporter.Close()
	if err != nil {
		return fmt.Errorf("start %s: %w", c.name(), err)
	}
	pid := cmd.Process.Pid
	if !c.limits.Urgent {
		_ = syscall.Setpriority(syscall.PRIO_PGRP, pid, lowestPriority) // it may have ended already
	}
	defer confine(pid, c.limits.Memory)()
	if c.input != nil {
		c.input.serve(stop) // only now, so that no byte of it is parsed without the limits
	}

	var watchers sync.WaitGroup
	watchers.Go(func() { readProgress(reports, c.report) })
	watchers.Go(func() { stop(c.watch(ctx, pid)) })
	err = cmd.Wait()
	stopped := context.Cause(ctx)
	stop(nil)
	_ = reports.SetReadDeadline(time.Now().Add(pipeTimeout))
	watchers.Wait()

	// ffmpeg takes a broken input for its end, so even success does not count after a stop.
	return cmp.Or(parent.Err(), stopped, c.explain(err))
}

func (c *child) name() string { return filepath.Base(c.path) }

func (c *child) report(p Progress) {
	c.written.Store(&p)
	if c.progress != nil {
		c.progress(p)
	}
}

// watch returns the first limit that the child passes, or nil when ctx ends.
func (c *child) watch(ctx context.Context, pid int) error {
	ticker := time.NewTicker(watchInterval)
	defer ticker.Stop()
	var ran, idle time.Duration
	last, written, sent := time.Now(), Progress{}, int64(0)
	for {
		select {
		case <-ctx.Done():
			return nil
		case <-ticker.C:
		}
		step := time.Since(last)
		last, ran, idle = last.Add(step), ran+step, idle+step
		if now := *c.written.Load(); now != written {
			idle, written = 0, now
		}
		switch in := c.input; {
		case in == nil:
		case in.sent.Load() != sent:
			idle, sent = 0, in.sent.Load()
		case in.reading.Load() > 0: // viewers may keep the link full for hours
			idle, ran = 0, ran-step
		}
		switch l := c.limits; {
		case residentBytes(pid) > l.Memory:
			return c.failure("needed more than its %s of memory", humanize.IBytes(uint64(l.Memory)))
		case l.Output > 0 && written.Bytes > l.Output:
			return c.failure("wrote more than the %s that it may", humanize.IBytes(uint64(l.Output)))
		case l.Time > 0 && ran > l.Time:
			return c.failure("did not finish within %v", l.Time)
		case idle > l.Stall:
			return c.failure("made no progress for %v", l.Stall)
		}
	}
}

func (c *child) failure(format string, args ...any) error {
	return &Error{Reason: c.name() + " " + fmt.Sprintf(format, args...)}
}

// explain turns the way that the child ended into its own reason.
func (c *child) explain(err error) error {
	exit, ok := errors.AsType[*exec.ExitError](err)
	if !ok {
		return err
	}
	var url string
	if c.input != nil {
		url = c.input.url
	}
	switch reason := c.log.reason(url); {
	case strings.Contains(reason, "No space left on device"), strings.Contains(reason, "quota exceeded"):
		return fmt.Errorf("%s cannot write its output: %w", c.name(), syscall.ENOSPC)
	case exit.Exited() && reason != "":
		return c.failure("failed: %s", reason)
	case exit.Exited():
		return c.failure("failed with %v", exit)
	case reason != "":
		return c.failure("crashed (%v) after: %s", exit, reason)
	default:
		return c.failure("crashed (%v)", exit)
	}
}
