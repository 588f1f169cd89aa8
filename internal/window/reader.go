package window

import (
	"context"
	"io"
)

// Reader is one request's hold on a run in RAM. It must be closed.
type Reader struct{ buffer *Buffer }

// Send writes part of the run to w, straight from the pool's memory and as the
// bytes arrive. It returns how many it wrote.
func (r *Reader) Send(ctx context.Context, w io.Writer, offset, length int64) (int64, error) {
	var sent int64
	for sent < length {
		pg, ready, err := r.pin(ctx, offset+sent)
		if err != nil {
			return sent, err
		}
		n, err := w.Write(ready[:min(int64(len(ready)), length-sent)])
		r.unpin(pg)
		sent += int64(n)
		if err != nil {
			return sent, err
		}
	}
	return sent, nil
}

// pin waits for the byte at offset, and returns what its page holds from there.
func (r *Reader) pin(ctx context.Context, offset int64) (*page, []byte, error) {
	b := r.buffer
	for {
		b.pool.mu.Lock()
		if err := b.err; err != nil {
			b.pool.mu.Unlock()
			return nil, nil, err
		}
		if offset < b.filled {
			pg, start := b.pages[offset/pageSize], offset%pageSize
			pg.refs++
			end := min(pageSize, start+b.filled-offset)
			b.pool.mu.Unlock()
			return pg, pg.bytes[start:end], nil
		}
		changed := b.changed.wait()
		b.pool.mu.Unlock()
		select {
		case <-changed:
		case <-ctx.Done():
			return nil, nil, ctx.Err()
		}
	}
}

func (r *Reader) unpin(pg *page) {
	p := r.buffer.pool
	p.mu.Lock()
	defer p.mu.Unlock()
	p.unref(pg)
}

// Close lets go of the run.
func (r *Reader) Close() {
	b := r.buffer
	b.pool.mu.Lock()
	defer b.pool.mu.Unlock()
	b.readers--
	b.loosen()
}
