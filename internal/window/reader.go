package window

import (
	"context"

	"origin/internal/body"
)

const (
	// crowd is how many readers of a chunk make it worth sending by sendfile. That
	// spares each a copy, and costs about two when the memory is next used.
	crowd = 4
	// maxStretch is how many pages one write may take. Fewer writes make fewer
	// packets and wake-ups.
	maxStretch = 16
	// Readers may stall, so all together pin at most one in stretchShare of the
	// pool's pages beyond one each.
	stretchShare = 16
)

// Reader is one request's hold on a chunk in RAM. It must be closed.
type Reader struct{ buffer *Buffer }

// Send writes part of the chunk to w, straight from the pool's memory and as the
// bytes arrive. It returns how many it wrote.
func (r *Reader) Send(ctx context.Context, w body.Writer, offset, length int64) (int64, error) {
	p := r.buffer.pool
	mayLend := p.arena.file != nil && w.SendsFiles()

	var sent int64
	for sent < length {
		s, err := r.pin(ctx, offset+sent, offset+length, mayLend)
		if err != nil {
			return sent, err
		}
		var n int64
		if s.lent {
			n, err = w.WriteFile(p.arena.file, s.offset, s.length)
		} else {
			var written int
			written, err = w.Write(p.arena.bytes[s.offset:][:s.length])
			n = int64(written)
		}
		p.unpin(s)
		if sent += n; err != nil {
			return sent, err
		}
	}
	return sent, nil
}

// A stretch is bytes of a chunk that lie together in the arena, with their pages pinned.
type stretch struct {
	pages          []*page
	offset, length int64 // in the arena
	lent           bool  // it is to go by sendfile
}

// pin waits for the byte at offset, and returns a stretch from there, up to end at most.
func (r *Reader) pin(ctx context.Context, offset, end int64, mayLend bool) (stretch, error) {
	b := r.buffer
	for {
		b.pool.mu.Lock()
		if err := b.err; err != nil {
			b.pool.mu.Unlock()
			return stretch{}, err
		}
		if offset < b.filled {
			s := b.stretch(offset, min(end, b.filled), mayLend && b.readers >= crowd)
			b.pool.mu.Unlock()
			return s, nil
		}
		changed := b.changed.wait()
		b.pool.mu.Unlock()
		select {
		case <-changed:
		case <-ctx.Done():
			return stretch{}, ctx.Err()
		}
	}
}

func (b *Buffer) stretch(offset, end int64, lend bool) stretch {
	p := b.pool
	pages, skip := b.pages[offset/pageSize:(end-1)/pageSize+1], offset%pageSize
	n, most := 1, min(len(pages), maxStretch, 1+len(p.pages)/stretchShare-p.stretched)
	for n < most && pages[n].offset == pages[n-1].offset+pageSize {
		n++
	}
	p.stretched += n - 1
	for _, pg := range pages[:n] {
		pg.refs++
		if lend {
			pg.lent = true
		}
	}
	return stretch{pages: pages[:n], offset: pages[0].offset + skip, length: min(int64(n)*pageSize-skip, end-offset), lent: lend}
}

func (p *Pool) unpin(s stretch) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.stretched -= len(s.pages) - 1
	p.unrefAll(s.pages)
}

// Close lets go of the chunk.
func (r *Reader) Close() {
	b := r.buffer
	b.pool.mu.Lock()
	defer b.pool.mu.Unlock()
	b.readers--
	b.loosen()
}
