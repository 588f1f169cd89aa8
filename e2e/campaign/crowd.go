//go:build linux

package campaign

import (
	"context"
	"math/rand/v2"
	"sync"
	"time"
)

// startCrowd has viewers come and go until the function that it returns is called.
func (r *rig) startCrowd(viewers int, rng *rand.Rand) (dismiss func()) {
	ctx, cancel := context.WithCancel(r.ctx)
	var crowd sync.WaitGroup
	r.crowdIsOut.Store(true)
	for range viewers {
		rng := fork(rng)
		crowd.Go(func() {
			for ctx.Err() == nil {
				c := r.newClient()
				c.visit(ctx, rng)
				c.close()
				dawdle(ctx, rng)
			}
		})
	}
	return func() {
		cancel()
		crowd.Wait()
		r.crowdIsOut.Store(false)
	}
}

// visit is one viewing, far faster than real time. A viewer goes on after an
// error, and so keeps asking for a version that has been replaced, or with the id
// that an earlier process gave it.
func (c *client) visit(ctx context.Context, rng *rand.Rand) {
	o := c.library.choose(rng)
	if !o.isTitle() || rng.IntN(5) == 0 {
		size := len(o.cuts[0].source)
		for _, other := range o.cuts {
			size = min(size, len(other.source))
		}
		_, _ = c.readRaw(ctx, o, anyPart(rng, int64(size)))
		return
	}
	p, err := c.open(ctx, o)
	if err != nil {
		return
	}
	if rng.IntN(5) == 0 {
		_ = c.read(ctx, p, anyPart(rng, p.segments[len(p.segments)-1].end))
		return
	}
	for _, segment := range p.segments[rng.IntN(2)*rng.IntN(len(p.segments)):] {
		_ = c.read(ctx, p, &segment)
		dawdle(ctx, rng)
	}
}

// anyPart returns a range within size bytes, or now and then nil for all of them.
func anyPart(rng *rand.Rand, size int64) *span {
	if rng.IntN(8) == 0 {
		return nil
	}
	offset := rng.Int64N(size)
	return &span{offset, min(offset+1+rng.Int64N(1<<rng.IntN(22)), size)}
}

func dawdle(ctx context.Context, rng *rand.Rand) { sleep(ctx, between(rng, 0, 80*time.Millisecond)) }
