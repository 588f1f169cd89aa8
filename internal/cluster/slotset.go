package cluster

import (
	"strconv"
	"sync"
	"time"

	"origin/internal/cluster/slots"
	"origin/internal/sched"
)

// slotSet is the slots that are taken: by any node according to etcd, and by
// this node's own viewers, of which etcd may not know.
type slotSet struct {
	mu     sync.Mutex
	table  slots.Table
	listed map[slots.Phase]bool
	own    map[slots.Phase]*slot
}

type slot struct {
	phase   slots.Phase
	session *session      // under whose lease it is in etcd, if it may be
	viewer  *sched.Stream // nil if there is none after all
	settled bool          // viewer is set
}

func (b *slotSet) reserve(r slots.Round, server int, now time.Time, patience time.Duration) (*slot, time.Duration) {
	b.mu.Lock()
	defer b.mu.Unlock()
	start, ok := b.table.Next(r, server, now, patience)
	if !ok {
		return nil, 0
	}
	if b.own == nil {
		b.own = map[slots.Phase]*slot{}
	}
	b.own[start.Phase] = &slot{phase: start.Phase}
	b.table.Take(start.Phase)
	return b.own[start.Phase], start.Wait
}

// hold keeps a slot for as long as a viewer watches. Either may be nil.
func (b *slotSet) hold(sl *slot, viewer *sched.Stream) {
	if sl != nil {
		b.mu.Lock()
		defer b.mu.Unlock()
		sl.viewer, sl.settled = viewer, true
	}
}

func (b *slotSet) settled() (all []*slot) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, sl := range b.own {
		if sl.settled {
			all = append(all, sl)
		}
	}
	return all
}

func (b *slotSet) free(sl *slot) {
	b.mu.Lock()
	defer b.mu.Unlock()
	delete(b.own, sl.phase)
	b.updateLocked(sl.phase)
}

// list takes in whether etcd has a slot.
func (b *slotSet) list(name string, taken bool) {
	n, err := strconv.ParseInt(name, 10, 64)
	if err != nil {
		return
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.listed == nil {
		b.listed = map[slots.Phase]bool{}
	}
	if b.listed[slots.Phase(n)] = true; !taken {
		delete(b.listed, slots.Phase(n))
	}
	b.updateLocked(slots.Phase(n))
}

// unlist forgets the other nodes' slots, whose freeing would not be heard of.
func (b *slotSet) unlist() {
	b.mu.Lock()
	defer b.mu.Unlock()
	for phase := range b.listed {
		delete(b.listed, phase)
		b.updateLocked(phase)
	}
}

func (b *slotSet) updateLocked(p slots.Phase) {
	if b.listed[p] || b.own[p] != nil {
		b.table.Take(p)
	} else {
		b.table.Free(p)
	}
}

func (b *slotSet) taken() int {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.table.Len()
}
