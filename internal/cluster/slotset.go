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
	session *session    // whose lease holds it in etcd; nil if it was never written
	viewer  *sched.Flow // nil if the viewer was refused or another node has the slot
	settled bool        // viewer is set
}

func (s *slotSet) reserve(r slots.Round, server int, now time.Time, patience time.Duration) (*slot, time.Duration) {
	s.mu.Lock()
	defer s.mu.Unlock()
	start, ok := s.table.Next(r, server, now, patience)
	if !ok {
		return nil, 0
	}
	s.own[start.Phase] = &slot{phase: start.Phase}
	s.table.Take(start.Phase)
	return s.own[start.Phase], start.Wait
}

// hold keeps a slot for as long as a viewer watches. Either may be nil.
func (s *slotSet) hold(sl *slot, viewer *sched.Flow) {
	if sl != nil {
		s.mu.Lock()
		defer s.mu.Unlock()
		sl.viewer, sl.settled = viewer, true
	}
}

func (s *slotSet) settled() (all []*slot) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, sl := range s.own {
		if sl.settled {
			all = append(all, sl)
		}
	}
	return all
}

func (s *slotSet) free(sl *slot) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.own, sl.phase)
	s.updateLocked(sl.phase)
}

// list records whether etcd has a slot.
func (s *slotSet) list(name string, taken bool) {
	n, err := strconv.ParseInt(name, 10, 64)
	if err != nil {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.listed[slots.Phase(n)] = true; !taken {
		delete(s.listed, slots.Phase(n))
	}
	s.updateLocked(slots.Phase(n))
}

// unlist forgets the other nodes' slots, whose release cannot be seen without a session.
func (s *slotSet) unlist() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for phase := range s.listed {
		delete(s.listed, phase)
		s.updateLocked(phase)
	}
}

func (s *slotSet) updateLocked(p slots.Phase) {
	if s.listed[p] || s.own[p] != nil {
		s.table.Take(p)
	} else {
		s.table.Free(p)
	}
}

func (s *slotSet) taken() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.table.Len()
}
