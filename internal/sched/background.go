package sched

import (
	"context"
	"errors"
	"io"
	"time"
)

// Job is the work that a background read is for.
type Job interface {
	// Next is called before each slice, with the bytes that the read has left. It
	// may wait, and reports whether a request is waiting for the job.
	Next(ctx context.Context, left int64) (awaited bool, err error)
}

// OpenBackground opens a read of any length that uses only a device's spare time. It
// calls open for each slice, with an offset from the start of the read.
func (sc *Scheduler) OpenBackground(
	ctx context.Context, d *Device, length int64, job Job, open func(offset, length int64) (io.ReadCloser, error),
) (io.ReadCloser, error) {
	c := &backgroundRead{ctx: ctx, scheduler: sc, device: d, job: job, open: open, length: length}
	if err := c.next(); err != nil {
		return nil, err
	}
	return c, nil
}

type backgroundRead struct {
	ctx       context.Context
	scheduler *Scheduler
	device    *Device
	job       Job
	open      func(offset, length int64) (io.ReadCloser, error)

	offset, length int64 // offset is how much has been read
	ticket         *Ticket
	body           io.ReadCloser // nil between slices
}

func (c *backgroundRead) next() error {
	left := c.length - c.offset
	awaited, err := c.job.Next(c.ctx, left)
	if err != nil {
		return err
	}
	c.ticket = c.scheduler.submit(func(now time.Time) *Read {
		r := c.scheduler.planner.Background(c.device, min(left, c.device.SliceBytes(false)), awaited, now)
		if r.Slice = true; c.offset > 0 {
			return r
		}
		// A job may want only the first bytes of what it opens.
		if r.Bytes = min(r.Bytes, firstSlice); awaited {
			r.paced = opening(left, now)
		}
		return r
	})
	if err := c.ticket.Wait(c.ctx); err != nil {
		return err
	}
	body, err := c.open(c.offset, c.ticket.Bytes)
	if err != nil {
		c.ticket.Done()
		return err
	}
	c.body = c.ticket.Meter(c.ctx, body)
	return nil
}

func (c *backgroundRead) Read(p []byte) (n int, err error) {
	for n == 0 && err == nil && len(p) > 0 {
		if c.body == nil {
			if c.offset == c.length {
				return 0, io.EOF
			}
			if err := c.next(); err != nil {
				return 0, err
			}
		}
		n, err = c.body.Read(p)
		if c.offset += int64(n); errors.Is(err, io.EOF) || errors.Is(err, ErrUnwanted) {
			err = c.Close()
		}
	}
	return n, err
}

// Close ends the slice that is being read.
func (c *backgroundRead) Close() error {
	if c.body == nil {
		return nil
	}
	body := c.body
	c.body = nil
	c.ticket.Done()
	return body.Close()
}
