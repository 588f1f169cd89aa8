package cluster

import (
	"context"
	"math/bits"
	"strconv"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"

	"origin/internal/cluster/owners"
	"origin/internal/cluster/slots"
	"origin/internal/stream"
)

const (
	// Starts are staggered once any node's fullness reaches busy.
	busy = 0.5
	// chunkTime is how long a typical chunk plays.
	chunkTime = 6 * time.Second
	// claimTimeout bounds what etcd may add to a start. Past it, a slot counts on
	// this node alone.
	claimTimeout = 250 * time.Millisecond
)

// takeSlot returns a start slot and its time; the caller must pass the slot to
// slotSet.hold. The slot is nil if the cluster is not busy, or if none is free within
// the viewer's patience. That is no refusal: only the reservations decide admission.
func (c *Cluster) takeSlot(ctx context.Context, v *view, s *stream.Stream, from time.Duration) (*slot, time.Time) {
	now := time.Now()
	round, ok := c.round(v)
	if !ok {
		return nil, now
	}
	ctx, cancel := context.WithTimeout(ctx, claimTimeout)
	defer cancel()
	server := v.table.First(owners.Chunk(s.ID().Chunk(s.PlayedAt(from))))
	for {
		sl, wait := c.slots.reserve(round, server, now, c.Patience)
		if sl == nil || c.claim(ctx, sl) {
			return sl, now.Add(wait)
		}
		c.slots.hold(sl, nil) // another node has it, and the watch will soon say so
	}
}

// round divides the schedule into one slot for each viewer that fits, estimated from
// the fullest node. It rounds up to a power of two, so that nodes mostly agree.
func (c *Cluster) round(v *view) (_ slots.Round, isBusy bool) {
	fullest := c.load()
	for _, n := range v.nodes {
		if n.peer != nil && n.peer.load().Fullness > fullest.Fullness {
			fullest = n.peer.load()
		}
	}
	if fullest.Fullness < busy {
		return slots.Round{}, false
	}
	room := float64(fullest.Viewers) / fullest.Fullness / float64(len(v.nodes))
	return slots.Round{Servers: len(v.nodes), Chunk: chunkTime, Slots: 1 << bits.Len(uint(room))}, true
}

// claim reports false if another node has the slot.
func (c *Cluster) claim(ctx context.Context, sl *slot) bool {
	s, err := c.registry.current()
	if err != nil || ctx.Err() != nil {
		return true
	}
	key := s.slotKey(sl.phase)
	res, err := s.client.Txn(ctx).If(absent(key)).
		Then(clientv3.OpPut(key, c.Self.URL, clientv3.WithLease(s.lease))).Commit()
	if err == nil && !res.Succeeded {
		return false
	}
	sl.session = s
	return true
}

// freeSlots gives up the slots of viewers who have gone.
func (c *Cluster) freeSlots() {
	for _, sl := range c.slots.settled() {
		if sl.viewer != nil && c.Scheduler.Watching(sl.viewer) {
			continue
		}
		// The slots of an earlier session go with its lease.
		if s := sl.session; s != nil && s == c.registry.session.Load() {
			ctx, cancel := context.WithTimeout(c.ctx, time.Second)
			key := s.slotKey(sl.phase)
			_, err := s.client.Txn(ctx).If(clientv3.Compare(clientv3.LeaseValue(key), "=", s.lease)).Then(clientv3.OpDelete(key)).Commit()
			cancel()
			if err != nil {
				return // until the next time
			}
		}
		c.slots.free(sl)
	}
}

func (s *session) slotKey(p slots.Phase) string {
	return s.prefix + slotsFolder + strconv.FormatInt(int64(p), 10)
}
