package cachesim

import (
	"time"

	"origin/internal/chunks"
	"origin/internal/tier/policy"
)

// serverCache drives one of the server's policies as the tier does.
type serverCache struct {
	demand *Demand
	policy policy.Policy
	result *Result
	room   int64
	state  []state // by chunk
}

type state uint8

const (
	absent state = iota
	stored
	fetchedAhead // and not reached since
)

func newServerCache(d *Demand, o Options, result *Result) (cache, error) {
	var start time.Time
	if len(d.viewings) > 0 {
		start = d.viewings[0].time
	}
	p, err := policy.New(o.Policy, o.Period, start)
	return &serverCache{demand: d, policy: p, result: result, room: o.Capacity, state: make([]state, d.chunks)}, err
}

func (c *serverCache) view(t *title, now time.Time) {
	if drop, ended := c.policy.Advance(now); ended {
		c.drop(drop)
		for _, upTo := range c.policy.Ahead() {
			c.fetchAhead(upTo)
		}
	}
	c.policy.Viewed(t.stream)
}

func (c *serverCache) fetchAhead(upTo chunks.ID) {
	for n := range int(upTo.N) + 1 {
		r := c.demand.titles[upTo.Title].run(n)
		if c.state[r.number] != absent {
			continue
		}
		if !c.offer(r, fetchedAhead) {
			return
		}
		c.result.ArchiveBytes += r.size
		c.result.WrittenBytes += r.size
	}
}

func (c *serverCache) read(r chunk) (hit, written bool) {
	c.policy.Reached(r.title.stream.Chunk(r.n))
	switch c.state[r.number] {
	case absent:
		return false, c.offer(r, stored)
	case fetchedAhead:
		c.result.AheadUsedBytes += r.size
		c.state[r.number] = stored
	}
	return true, false
}

func (c *serverCache) offer(r chunk, as state) bool {
	id := r.title.stream.Chunk(r.n)
	victims, ok := c.policy.Admit(id, r.size-c.room)
	if ok {
		c.drop(victims)
		c.policy.Stored(id, r.size)
		c.state[r.number] = as
		c.room -= r.size
	}
	return ok
}

func (c *serverCache) drop(ids []chunks.ID) {
	for _, id := range ids {
		r := c.demand.titles[id.Title].run(int(id.N))
		c.policy.Dropped(id)
		c.state[r.number] = absent
		c.room += r.size
	}
}
