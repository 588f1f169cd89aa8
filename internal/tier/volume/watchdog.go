package volume

import (
	"context"
	"errors"
	"io"
	"time"
)

// A system call on a hung disk cannot be cancelled. So each runs on a goroutine
// of its own, which is left behind if it takes too long. The disk is then taken
// offline, and is given no more calls until all of those have ended.

const (
	// MaxWriters bounds the writes and unlinks, and so the RAM, that a hung disk
	// can hold up.
	MaxWriters = 4
	// A read counts as hung after half of a player's shortest buffer. Writes get
	// longer, since the kernel blocks them while it flushes.
	readTimeout, writeTimeout = 3 * time.Second, 15 * time.Second
	// queueTimeout is how long a change waits for its turn on a busy disk. Its
	// caller holds RAM that viewers need meanwhile.
	queueTimeout = 2 * time.Second
	// A timeout is counted in ticks. A pause of the whole process, however long,
	// uses up two at most, and so is not taken for a hang.
	timeoutTicks = 3
)

// The reasons why a call has no result.
var (
	errHung    = errors.New("it does not answer")
	ErrOffline = errors.New("it is out of service")
	ErrBusy    = errors.New("it is behind with its writes")
)

// await returns op's result, or errHung. A late result is closed if it can be. await
// returns context.Canceled once stop is closed. An op that writes must have no stop,
// as another process could take over the folder while it runs.
func await[T any](stop <-chan struct{}, v *Volume, timeout time.Duration, op func() (T, error)) (T, error) {
	type result struct {
		value T
		err   error
	}
	done, abandoned := make(chan result), make(chan struct{})
	defer close(abandoned)
	v.calls.Add(1)
	go func() {
		value, err := op()
		v.calls.Add(-1)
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

// CallsPending reports whether any call has yet to return, abandoned ones included.
func (v *Volume) CallsPending() bool { return v.calls.Load() > 0 }

// Call runs an operation that reads a disk, and takes the disk offline if it hangs.
func Call[T any](v *Volume, op func() (T, error)) (T, error) { return call(v, readTimeout, op) }

func call[T any](v *Volume, timeout time.Duration, op func() (T, error)) (value T, err error) {
	if v.Offline() {
		return value, ErrOffline
	}
	if value, err = await(nil, v, timeout, op); errors.Is(err, errHung) {
		v.TakeOffline(err)
	}
	return value, err
}

// Read is Call for an operation with no result.
func (v *Volume) Read(op func() error) error {
	_, err := Call(v, noResult(op))
	return err
}

// Modify runs an operation that changes a disk, as one of its few writers.
func (v *Volume) Modify(op func() error) error {
	ctx, cancel := context.WithTimeout(context.Background(), queueTimeout)
	defer cancel()
	if v.writers.Acquire(ctx, 1) != nil {
		return ErrBusy
	}
	defer v.writers.Release(1)
	_, err := call(v, writeTimeout, noResult(op))
	return err
}

func noResult(op func() error) func() (struct{}, error) {
	return func() (struct{}, error) { return struct{}{}, op() }
}
