package sched

import (
	"context"
	"io"
	"time"
)

// choreSlice is how much of a long read is granted at a time.
const choreSlice = 1 << 20

// OpenChore opens a read of any length that uses only a device's spare time. It
// asks again for each slice, so viewers can pass it in mid-body. awaited says
// whether someone is waiting for it by then.
func (sc *Scheduler) OpenChore(
	ctx context.Context, d *Device, length int64, awaited func() bool, open func() (io.ReadCloser, error),
) (io.ReadCloser, error) {
	c := &chore{ctx: ctx, scheduler: sc, device: d, awaited: awaited, left: length}
	err := c.next()
	if err != nil {
		return nil, err
	}
	if c.body, err = open(); err != nil {
		c.ticket.Done()
		return nil, err
	}
	return c, nil
}

type chore struct {
	ctx       context.Context
	scheduler *Scheduler
	device    *Device
	awaited   func() bool
	body      io.ReadCloser

	ticket  *Ticket
	granted int64 // what the ticket still covers
	left    int64 // what lies beyond that
}

func (c *chore) next() error {
	slice, awaited := min(c.left, choreSlice), c.awaited()
	c.ticket = c.scheduler.submit(func(now time.Time) *Read {
		r := c.scheduler.planner.Chore(c.device, slice, awaited, now)
		r.continues = c.body != nil
		return r
	})
	if err := c.ticket.Wait(c.ctx); err != nil {
		return err
	}
	c.granted, c.left = slice, c.left-slice
	return nil
}

func (c *chore) Read(p []byte) (int, error) {
	if c.granted == 0 {
		if c.left == 0 {
			return c.body.Read(p) // for its verdict on the end
		}
		c.ticket.Done()
		if err := c.next(); err != nil {
			return 0, err
		}
	}
	n, err := c.ticket.Meter(c.ctx, c.body).Read(p[:min(int64(len(p)), c.granted)])
	c.granted -= int64(n)
	return n, err
}

func (c *chore) Close() error {
	c.ticket.Done()
	return c.body.Close()
}
