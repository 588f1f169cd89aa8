package catalog

import (
	"time"

	"origin/internal/clock"
)

// Memory goes ahead of a store that fails or loses changes. A listing is compared
// with the store alone, so it cannot speak for memory until the store has caught up.

// catchUp stores again what memory knows, if the store may lack any of it.
func (c *Catalog) catchUp() {
	if !c.store.Repair() {
		return
	}
	for _, key := range c.memory.keys() {
		if c.storeAgain(key); c.store.Lapsed() || c.ctx.Err() != nil {
			return
		}
	}
}

// catchUpEvery is for a catalogue that has no listings to do so.
func (c *Catalog) catchUpEvery(pause time.Duration) {
	for clock.Sleep(c.ctx, pause) == nil {
		c.catchUp()
	}
}

// storeAgain makes the store agree with memory about a key.
func (c *Catalog) storeAgain(key string) {
	defer c.lockKey(key)()
	e := c.memory.get(key)
	switch r, _ := c.store.Record(key); {
	case e == nil, r.State == e.State && (r.State == "" || r.Version == e.Version):
	case e.title != nil:
		c.save(e.Record, e.title.Index, *e.checked.Load())
	case e.State == Pending, e.State == Failed:
		c.save(e.Record, nil, *e.checked.Load())
	default:
		c.memory.remove(key) // it was only a raw object, or its index went with the store
	}
}
