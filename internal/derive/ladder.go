package derive

import (
	"context"
	"sync"
	"time"

	"origin/internal/archive"
	"origin/internal/catalog"
	"origin/internal/media/codec"
)

const (
	// earningViewings is how many more viewings a title must be forecast to have for Popular to
	// give it a ladder. What that costs and what it gives both grow with the title's length, so
	// the length does not come into it.
	earningViewings = 5
	// ladderCheckEvery is how often the store is asked whether a watched title has its ladder.
	ladderCheckEvery = 10 * time.Second
)

// considerLadder has a ladder made for a title if the policy says so. It does not wait. A
// folder that is a ladder already gets more rungs only if an admin asks.
func (j *Jobs) considerLadder(ctx context.Context, asset *catalog.Asset) {
	top := asset.Renditions[0]
	if !j.enabled || j.ladder == Never || top.Index.Streams[0].Track(codec.Video) == nil {
		return
	}
	var expected float64
	for _, t := range asset.Renditions {
		if t.Original() != top.Original() {
			return
		}
		if j.ladder == Popular {
			expected = max(expected, j.expected(t.ID)) // one viewing may read several
		}
	}
	if j.ladder == Popular && expected < earningViewings {
		return
	}
	source, err := j.catalog.Object(ctx, top.Original())
	if err != nil {
		return
	}
	if !top.InStore() && len(asset.Renditions) == 1 { // so that its ladder can displace those less watched
		j.store.Played(source.Object, top.Index.Duration())
	}
	if !j.considered.due(source.Object) {
		return
	}
	select {
	case j.ladders <- source.Object:
	default: // the title's next viewer will try again
	}
}

// queueLadders queues those that considerLadder has chosen and the store lacks, until ctx ends.
func (j *Jobs) queueLadders(ctx context.Context) {
	for {
		select {
		case source := <-j.ladders:
			_, _, _ = j.ensure(ctx, idOf(source, Ladder), false) // the title's next viewer will try again
		case <-ctx.Done():
			return
		}
	}
}

// considered holds the sources whose ladders have been looked for in the present period.
type considered struct {
	mu      sync.Mutex
	since   time.Time
	sources map[jobID]bool
}

// due reports true once in each period of ladderCheckEvery, for up to maxQueued sources.
func (c *considered) due(source archive.Object) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	if time.Since(c.since) >= ladderCheckEvery {
		c.since, c.sources = time.Now(), map[jobID]bool{}
	}
	id := idOf(source, Ladder)
	if c.sources[id] || len(c.sources) == maxQueued {
		return false
	}
	c.sources[id] = true
	return true
}
