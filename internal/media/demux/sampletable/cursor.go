package sampletable

import (
	"fmt"
	"io"
	"sync"

	"origin/internal/media"
)

// MaxSkip is the widest gap that is read through rather than left to a new
// request: about what a bucket delivers in the time that one takes to start.
const MaxSkip = 4 << 20

// bufferSize is small enough for what is read to be in the processor's cache
// when it is used.
const bufferSize = 256 << 10

var buffers = sync.Pool{New: func() any { return new([bufferSize]byte) }}

// A Cursor reads pieces of a Source, keeping a request open from one to the next.
type Cursor struct {
	media.Source

	body   io.ReadCloser
	end    int64  // of what body gives
	window []byte // in buf: the last bytes that body gave
	offset int64  // of window
	buf    []byte
	pooled *[bufferSize]byte // held only while a request is open, as Open may wait long
}

// NewCursor returns a Cursor that has yet to make a request.
func NewCursor(src media.Source) *Cursor { return &Cursor{Source: src} }

// Close ends the request and gives up the Cursor's memory.
func (c *Cursor) Close() {
	c.hangUp()
	*c = Cursor{}
}

func (c *Cursor) hangUp() {
	if c.body != nil {
		_ = c.body.Close() // nothing was written, so nothing can be lost
	}
	if c.pooled != nil {
		buffers.Put(c.pooled)
	}
	if len(c.buf) == bufferSize {
		c.buf = nil
	}
	c.body, c.window, c.end, c.pooled = nil, nil, 0, nil
}

// Read returns the n bytes at offset, or as many as the Source has there. They
// are valid until the next call. If it needs a new request, that goes on to
// until, for the reads that are to follow.
func (c *Cursor) Read(offset int64, n int, until int64) ([]byte, error) {
	if n = int(min(int64(n), c.Size()-offset)); n <= 0 {
		return nil, nil
	}
	end := offset + int64(n)
	if offset < c.offset || end > c.end || offset-c.offset-int64(len(c.window)) > MaxSkip {
		c.hangUp()
		until = min(max(until, end), c.Size())
		body, err := c.Open(offset, until-offset)
		if err != nil {
			return nil, fmt.Errorf("open the source: %w", err)
		}
		c.body, c.offset, c.end = body, offset, until
	}

	for {
		passed := int(min(offset-c.offset, int64(len(c.window))))
		c.window, c.offset = c.window[passed:], c.offset+int64(passed)
		if c.offset == offset && len(c.window) >= n {
			return c.window[:n:n], nil
		}
		if err := c.fill(n); err != nil {
			c.hangUp()
			return nil, fmt.Errorf("read the source at byte %d: %w", offset, err)
		}
	}
}

// Keep is Read for bytes that stay valid.
func (c *Cursor) Keep(offset int64, n int, until int64) ([]byte, error) {
	b, err := c.Read(offset, n, until)
	if len(c.buf) <= bufferSize {
		return append([]byte(nil), b...), err
	}
	c.hangUp()
	c.buf = nil
	return b, err
}

// fill adds to the window what has arrived, in a buffer that holds n bytes.
func (c *Cursor) fill(n int) error {
	if len(c.window) == 0 || cap(c.window) < n {
		switch {
		case len(c.buf) >= n:
		case n <= bufferSize:
			c.pooled, _ = buffers.Get().(*[bufferSize]byte)
			c.buf = c.pooled[:]
		default:
			c.buf = make([]byte, n+min(n/4, bufferSize))
		}
		c.window = c.buf[:copy(c.buf, c.window)]
	}
	room := c.window[len(c.window):min(int64(cap(c.window)), c.end-c.offset)]
	got, err := io.ReadAtLeast(c.body, room, 1)
	c.window = c.window[:len(c.window)+got]
	if err == io.EOF { // A wrapped EOF is the source's own failure, and is passed up.
		return io.ErrUnexpectedEOF
	}
	return err
}
