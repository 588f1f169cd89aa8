//go:build linux

package main

import (
	"bytes"
	"context"
	"errors"
	"runtime"
	"syscall"
	"time"

	"golang.org/x/sync/errgroup"
)

// A rush is clients who ask for one segment at once. Keepers, of whom there is at
// least one, have their bytes checked. Drainers only count theirs.
type rush struct{ keepers, drainers int }

// run returns how long it takes until the last client has the segment, and the
// CPU time that the clients and the bucket use meanwhile.
func (r rush) run(ctx context.Context, t title, segment span) (elapsed, cpu time.Duration, err error) {
	bodies := make([][]byte, r.keepers)
	for i := range bodies {
		bodies[i] = bytes.Repeat([]byte{0xff}, int(segment.length)) // written to, so that page faults are not timed
	}
	runtime.GC() // nor is collecting the last round's

	group, ctx := errgroup.WithContext(ctx)
	start, used := time.Now(), usedCPU(syscall.RUSAGE_SELF)
	for _, body := range bodies {
		group.Go(func() error { return t.fetch(ctx, body, segment.offset) })
	}
	for range r.drainers {
		group.Go(func() error { return t.drain(ctx, segment) })
	}
	if err := group.Wait(); err != nil {
		return 0, 0, err
	}
	elapsed, cpu = time.Since(start), usedCPU(syscall.RUSAGE_SELF)-used

	for _, body := range bodies[1:] {
		if !bytes.Equal(body, bodies[0]) {
			return 0, 0, errors.New("the clients got different bytes")
		}
	}
	return elapsed, cpu, t.check(bodies[0], segment.offset)
}
