package window

import (
	"context"
	"time"

	"origin/internal/chunks"
	"origin/internal/clock"
	"origin/internal/window/keep"
)

// aheadFraction of the pool may hold chunks that no one has asked for yet. More
// would have reads ahead evict one another before they are used.
const aheadFraction = 0.6

// Move tells the pool where a viewer is. Only the pool may touch the cursor.
func (p *Pool) Move(c *keep.Cursor, s chunks.Stream, at time.Duration) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.ranking.Move(c, s, at, time.Now())
}

// Arrive tells the pool that a viewer has started a stream from its beginning.
func (p *Pool) Arrive(s chunks.Stream) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.ranking.Arrive(s, time.Now())
}

// TurnAway tells the pool that a viewer of a stream has been refused.
func (p *Pool) TurnAway(s chunks.Stream) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.ranking.TurnAway(s, time.Now())
}

// RoomAhead returns how many more bytes may be read ahead of being asked for.
func (p *Pool) RoomAhead() int64 {
	p.mu.Lock()
	defer p.mu.Unlock()
	return int64(aheadFraction*float64(len(p.arena.bytes))) - p.unreadBytes
}

// Purge drops every settled chunk of a title, except those of some sources. Their readers
// look again. A chunk that its filler still holds is marked instead; see Buffer.Purged.
func (p *Pool) Purge(title chunks.Title, except ...chunks.Source) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for id, b := range p.buffers {
		switch {
		case id.Title != title, id.IsOf(except...):
		case b.settled:
			b.drop(ErrGone)
		default:
			b.purged = true
		}
	}
}

// Run keeps the pool's ranking current until ctx ends.
func (p *Pool) Run(ctx context.Context) {
	clock.Every(ctx, keep.RefreshEvery, func() { p.refresh(time.Now()) })
}

func (p *Pool) refresh(now time.Time) {
	const abandoned = 30 * time.Second
	p.mu.Lock()
	defer p.mu.Unlock()
	p.ranking.Refresh(now)
	for _, b := range p.buffers {
		if b.settled && now.Sub(b.settledAt) > abandoned {
			b.markRead()
		}
	}
}

// victim picks the chunk that will be wanted last. It passes over chunks that have
// only just reached their readers.
func (p *Pool) victim(now time.Time) *Buffer {
	for {
		r := p.ranking.Evict(now)
		if r == nil {
			return nil
		}
		if b := r.Value; b.readers == 0 || now.Sub(b.settledAt) >= grace {
			return b
		}
		defer p.ranking.Add(r, now)
	}
}
