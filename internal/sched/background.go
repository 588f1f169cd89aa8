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
// calls open for each slice, with an offset from the start of the read. For a BufferingJob,
// several slices may be open at once.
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
	ranges         *rangeReader  // once it is set, it reads all the rest
}

func (c *backgroundRead) next() error {
	left := c.length - c.offset
	awaited, err := c.job.Next(c.ctx, left)
	if err != nil {
		return err
	}
	if c.ticket, err = c.grant(c.ctx, c.offset, left, awaited); err != nil {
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

// grant waits for the ticket of a slice that starts at an offset, and has some bytes at most.
func (c *backgroundRead) grant(ctx context.Context, offset, most int64, awaited bool) (*Ticket, error) {
	ticket := c.scheduler.submit(func(now time.Time) *Read {
		r := c.scheduler.planner.Background(c.device, min(most, c.device.SliceBytes(false)), awaited, now)
		if r.Slice = true; offset > 0 {
			return r
		}
		// A job may want only the first bytes of what it opens.
		if r.Bytes = min(r.Bytes, firstSlice); awaited {
			r.paced = opening(most, now)
		}
		return r
	})
	return ticket, ticket.Wait(ctx)
}

func (c *backgroundRead) Read(p []byte) (n int, err error) {
	for n == 0 && err == nil && len(p) > 0 {
		if c.body == nil && c.ranges == nil {
			c.ranges = c.inRanges()
		}
		if c.ranges != nil {
			return c.ranges.Read(p)
		}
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

// Close ends the slices that are being read.
func (c *backgroundRead) Close() error {
	if c.ranges != nil {
		return c.ranges.Close()
	}
	if c.body == nil {
		return nil
	}
	body := c.body
	c.body = nil
	c.ticket.Done()
	return body.Close()
}
