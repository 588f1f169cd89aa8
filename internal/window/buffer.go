package window

import (
	"context"
	"errors"
	"os"
	"time"

	"origin/internal/chunks"
	"origin/internal/window/keep"
)

// ErrGone tells a reader that its chunk has left RAM, and to look for it again.
var ErrGone = errors.New("the chunk has left RAM")

// Buffer is one chunk in RAM. Its exported methods are for the filler, who calls
// Reserve, then Fill until it is full, then Settle; or Fail at any point. It may
// Prepare before the first Fill. No two of those calls may overlap.
type Buffer struct {
	pool *Pool
	id   chunks.ID
	size int64

	pages     []*page
	filled    int64
	err       error // why it was dropped
	changed   signal
	readers   int
	leaving   bool // with its last reader
	unread    bool // it has had no reader yet
	purged    bool // while its filler held it
	settled   bool
	rank      keep.Chunk[*Buffer]
	settledAt time.Time
}

// ID names the chunk.
func (b *Buffer) ID() chunks.ID { return b.id }

// Join returns a reader of the buffer.
func (b *Buffer) Join() *Reader {
	b.pool.mu.Lock()
	defer b.pool.mu.Unlock()
	return b.join()
}

func (b *Buffer) join() *Reader {
	if !b.unread {
		b.pool.saved.Inc()
	}
	b.markRead()
	b.readers++
	return &Reader{buffer: b}
}

// Unasked marks a chunk that only comes with another, and may never be wanted. It takes
// nothing of the room for reading ahead.
func (b *Buffer) Unasked() {
	b.pool.mu.Lock()
	defer b.pool.mu.Unlock()
	b.markRead()
}

func (b *Buffer) markRead() {
	if b.unread {
		b.unread = false
		b.pool.unreadBytes -= b.size
	}
}

// Reserve waits until the pool has given the buffer its memory.
func (b *Buffer) Reserve(ctx context.Context) error {
	if b.pages != nil {
		return nil
	}
	return b.pool.allocate(ctx, b)
}

// Prepare spends a filler's idle time on what would slow down Fill: it reserves an
// empty buffer, renews its pages and takes their faults. It reports false if ctx
// has ended, or if the pool has no memory to spare. It never waits for memory.
func (b *Buffer) Prepare(ctx context.Context) bool {
	if b.pages == nil && (ctx.Err() != nil || !b.pool.spare(b)) {
		return false
	}
	for _, pg := range b.pages {
		if ctx.Err() != nil || pg.reclaim() != nil { // Fill meets the error again
			return false
		}
		for i := 0; i < pageSize; i += os.Getpagesize() {
			pg.bytes[i] = 0
		}
	}
	return true
}

// Crowded reports whether many are reading the chunk at once.
func (b *Buffer) Crowded() bool {
	b.pool.mu.Lock()
	defer b.pool.mu.Unlock()
	return b.readers >= crowd
}

// Purged reports whether the chunk's title has been purged while its filler held the
// buffer. The chunk is then not to be stored.
func (b *Buffer) Purged() bool {
	b.pool.mu.Lock()
	defer b.pool.mu.Unlock()
	return b.purged
}

// Fill appends as much of p as fits, and passes it on to waiting readers.
func (b *Buffer) Fill(p []byte) (n int, full bool, err error) {
	p = p[:min(int64(len(p)), b.size-b.filled)]
	for n < len(p) {
		at := b.filled + int64(n)
		pg := b.pages[at/pageSize]
		if at%pageSize == 0 {
			if err := pg.reclaim(); err != nil {
				return 0, false, err
			}
		}
		n += copy(pg.bytes[at%pageSize:], p[n:])
	}
	b.pool.mu.Lock()
	defer b.pool.mu.Unlock()
	b.filled += int64(n)
	b.changed.notify()
	return n, b.filled == b.size, nil
}

// Pieces returns the bytes of a full buffer. They are valid until Settle.
func (b *Buffer) Pieces() [][]byte {
	pieces := make([][]byte, len(b.pages))
	for i, pg := range b.pages {
		pieces[i] = pg.bytes[:min(pageSize, b.size-int64(i)*pageSize)]
	}
	return pieces
}

// Settle hands a full buffer over to the pool. A chunk that is on disk leaves
// RAM with its last reader, since sendfile serves it more cheaply from there.
// So does a purged one: were it dropped at once, they would fetch it again.
func (b *Buffer) Settle(onDisk bool) {
	p := b.pool
	p.mu.Lock()
	defer p.mu.Unlock()
	b.leaving, b.settled, b.settledAt = onDisk || b.purged, true, time.Now()
	p.ranking.Add(&b.rank, b.settledAt)
	b.loosen()
}

// Fail ends the buffer, and gives its readers the error.
func (b *Buffer) Fail(err error) {
	b.pool.mu.Lock()
	defer b.pool.mu.Unlock()
	b.drop(err)
}

// loosen offers a settled buffer's memory once no one reads it.
func (b *Buffer) loosen() {
	switch {
	case !b.settled || b.readers > 0:
	case b.leaving:
		b.drop(ErrGone)
	default:
		b.pool.loosened.notify()
	}
}

func (b *Buffer) drop(cause error) {
	p := b.pool
	delete(p.buffers, b.id)
	p.ranking.Remove(&b.rank)
	b.markRead()
	p.unrefAll(b.pages)
	b.pages, b.settled, b.err = nil, false, cause
	b.changed.notify()
}
