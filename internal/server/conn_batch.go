package server

import (
	"sync"
	"sync/atomic"
)

const (
	// maxRecord is the most that a TLS record carries, and maxSeal the most that
	// encryption adds to it (RFC 8446, 5.2).
	maxRecord = 16 << 10
	maxSeal   = 5 + 256
	batchSize = 4 * (maxRecord + maxSeal)
)

var batchBuffers = sync.Pool{New: func() any { return new([batchSize]byte) }}

// A batch puts several TLS records in one system call, where crypto/tls would
// make one for each. All but due is touched only within a write, since crypto/tls
// may write an alert from any goroutine.
type batch struct {
	// due is how many more bytes are sure to be written without a pause. Nothing
	// is held back once it is used up.
	due    atomic.Int64
	buffer *[batchSize]byte // nil unless bytes are held back
	held   int
}

func (b *batch) open() bool { return b.buffer != nil || b.due.Load() > 0 }

func (c *conn) writeBatched(p []byte) (int, error) {
	b := &c.batch
	if b.held+len(p) > batchSize {
		if err := c.sendBatch(flagMore); err != nil {
			return 0, err
		}
	}
	last := b.due.Add(-int64(len(p))) <= 0
	if b.held == 0 && (last || len(p) > batchSize) {
		return c.write(p, 0)
	}
	if b.buffer == nil {
		b.buffer = batchBuffers.Get().(*[batchSize]byte)
	}
	if b.held += copy(b.buffer[b.held:], p); last {
		if err := c.sendBatch(0); err != nil {
			return 0, err
		}
	}
	return len(p), nil
}

func (c *conn) sendBatch(flags int) error {
	b := &c.batch
	if b.buffer == nil {
		return nil
	}
	_, err := c.write(b.buffer[:b.held], flags)
	batchBuffers.Put(b.buffer)
	b.buffer, b.held = nil, 0
	return err
}
