package sched

import (
	"context"
	"io"
	"time"

	"origin/internal/clock"
)

// Ticket is a read that has been put to a Scheduler. Its holder waits for
// Granted, reads through Meter, and calls Done whether it got that far or not.
type Ticket struct {
	*Read
	scheduler *Scheduler
	grant     chan struct{}
}

// Granted is closed when the read may start. On an idle device it is at once.
func (t *Ticket) Granted() <-chan struct{} { return t.grant }

// Wait waits for Granted. If it fails, the ticket is done.
func (t *Ticket) Wait(ctx context.Context) error {
	select {
	case <-t.grant:
		return nil
	case <-ctx.Done():
		t.Done()
		return ctx.Err()
	}
}

// Done gives the device to the next read.
func (t *Ticket) Done() {
	sc := t.scheduler
	sc.mu.Lock()
	defer sc.mu.Unlock()
	now := time.Now()
	if t.got > 0 && !t.Deadline.IsZero() {
		sc.metrics.finished(t.Deadline.Sub(now))
	}
	t.Device.Done(t.Read, now)
	sc.dispatch(t.Device, now)
}

// Progress reports bytes received. If the device's bandwidth is set, it then
// waits for as long as they should have taken. It gives ErrUnwanted if the
// read should be broken off.
func (t *Ticket) Progress(ctx context.Context, bytes int) error {
	sc, d := t.scheduler, t.Device
	sc.mu.Lock()
	now := time.Now()
	d.Progress(t.Read, int64(bytes), now)
	var early time.Duration
	if !d.learns() {
		early = t.granted.Add(seconds(float64(t.got)/d.Bandwidth) - pacingSlack).Sub(now)
	}
	unwanted := t.Unwanted(now)
	sc.dispatch(d, now)
	sc.mu.Unlock()
	if unwanted {
		return ErrUnwanted
	}
	if early <= 0 {
		return nil
	}
	return clock.Sleep(ctx, early)
}

// Meter returns body, with every read reported to Progress.
func (t *Ticket) Meter(ctx context.Context, body io.ReadCloser) io.ReadCloser {
	return &metered{ReadCloser: body, ctx: ctx, ticket: t}
}

type metered struct {
	io.ReadCloser
	ctx    context.Context
	ticket *Ticket
}

func (m *metered) Read(p []byte) (int, error) {
	n, err := m.ReadCloser.Read(p)
	if n > 0 {
		if stopped := m.ticket.Progress(m.ctx, n); stopped != nil {
			return n, stopped
		}
	}
	return n, err
}
