package tier

import (
	"context"
	"errors"
	"io"
	"time"
)

// A system call on a hung disk cannot be cancelled. So each runs on a goroutine
// of its own, which is left behind if it takes too long. The disk is then taken
// out, and is given no more calls until all of those have ended.

const (
	// A read hangs once it has used up half of a player's shortest buffer. Writes
	// get longer, since the kernel holds them back while it flushes.
	readTimeout, writeTimeout = 3 * time.Second, 15 * time.Second
	// queueTimeout is how long a change waits for its turn on a busy disk. Its
	// caller holds RAM that viewers need meanwhile.
	queueTimeout = 2 * time.Second
	// Patience is counted in ticks. A pause of the whole process, however long,
	// uses up two at most, and so is not taken for a hang.
	timeoutTicks = 3
)

var (
	errHung    = errors.New("it does not answer")
	errOffline = errors.New("it is out of service")
	errBusy    = errors.New("it is behind with its writes")
)

// await returns what op does, or errHung. A result that comes too late is
// closed if it can be.
func await[T any](d *disk, timeout time.Duration, op func() (T, error)) (T, error) {
	return awaitUnless(nil, d, timeout, op)
}

// awaitUnless is await that gives up with context.Canceled once stop is closed. It
// is not for an op that stores, as the folder may then pass to another process.
func awaitUnless[T any](stop <-chan struct{}, d *disk, timeout time.Duration, op func() (T, error)) (T, error) {
	type result struct {
		value T
		err   error
	}
	done, abandoned := make(chan result), make(chan struct{})
	defer close(abandoned)
	d.calls.Add(1)
	go func() {
		value, err := op()
		d.calls.Add(-1)
		select {
		case done <- result{value, err}:
		case <-abandoned:
			if late, ok := any(value).(io.Closer); ok && err == nil {
				_ = late.Close() // no one is left to tell
			}
		}
	}()
	ticker := time.NewTicker(timeout / timeoutTicks)
	defer ticker.Stop()
	for range timeoutTicks {
		select {
		case r := <-done:
			return r.value, r.err
		case <-ticker.C:
		case <-stop:
			return *new(T), context.Canceled
		}
	}
	return *new(T), errHung
}

// call is await for a disk in service, which it takes out if it hangs.
func call[T any](t *Tier, d *disk, timeout time.Duration, op func() (T, error)) (value T, err error) {
	if d.offline.Load() {
		return value, errOffline
	}
	if value, err = await(d, timeout, op); errors.Is(err, errHung) {
		t.takeOffline(d, err)
	}
	return value, err
}

// read is call for an operation with no result.
func (t *Tier) read(d *disk, op func() error) error {
	_, err := call(t, d, readTimeout, noResult(op))
	return err
}

// modify runs an operation that changes a disk, as one of its few writers.
func (t *Tier) modify(d *disk, op func() error) error {
	ctx, cancel := context.WithTimeout(context.Background(), queueTimeout)
	defer cancel()
	if d.writers.Acquire(ctx, 1) != nil {
		return errBusy
	}
	defer d.writers.Release(1)
	_, err := call(t, d, writeTimeout, noResult(op))
	return err
}

func noResult(op func() error) func() (struct{}, error) {
	return func() (struct{}, error) { return struct{}{}, op() }
}
