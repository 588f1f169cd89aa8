package sched

import (
	"math"
	"slices"
	"time"

	"origin/internal/chunks"
)

// snapshot is a timeline with the places that its chunks had at one moment. Working
// out a reservation goes through a whole title, which then takes no other package's lock.
type snapshot struct {
	Timeline
	kinds  []Place // whose bytes do not count
	chunks []placed
}

type placed struct {
	kind               uint32
	bytes, sourceBytes uint32
}

// snapshots are those of some timelines, by ID.
type snapshots map[chunks.Stream]*snapshot

func snapshotsOf(timelines []Timeline) snapshots {
	all := snapshots{}
	for _, c := range timelines {
		if all[c.ID()] == nil {
			all[c.ID()] = snapshotOf(c)
		}
	}
	return all
}

// placesOf returns the snapshot of a timeline if there is one, or else the timeline.
func (m *model) placesOf(c Timeline) Timeline {
	if s := m.snapshots[c.ID()]; s != nil {
		return s
	}
	return c
}

// timelines returns all that a request names.
func (r Request) timelines() (all []Timeline) {
	for _, each := range r.Renditions {
		all = append(all, each.Timeline)
	}
	if r.Audio != nil {
		all = append(all, r.Audio)
	}
	return all
}

func snapshotOf(c Timeline) *snapshot {
	s := &snapshot{Timeline: c, chunks: make([]placed, c.Chunks())}
	for n := range s.chunks {
		at := c.Locate(n)
		kind := slices.IndexFunc(s.kinds, func(k Place) bool {
			return k.Device == at.Device && k.Cached == at.Cached && k.InRAM == at.InRAM && k.Elsewhere == at.Elsewhere &&
				k.Archive == at.Archive && slices.Equal(k.Copies, at.Copies)
		})
		if kind < 0 {
			kind, s.kinds = len(s.kinds), append(s.kinds, at)
		}
		s.chunks[n] = placed{uint32(kind), uint32(min(at.Bytes, math.MaxUint32)), uint32(min(at.SourceBytes, math.MaxUint32))}
	}
	return s
}

func (s *snapshot) Locate(n int) Place {
	chunk := s.chunks[n]
	at := s.kinds[chunk.kind]
	at.Bytes, at.SourceBytes = int64(chunk.bytes), int64(chunk.sourceBytes)
	return at
}

// The methods below predict which titles the planner is about to go through. One that
// they miss is looked up under the lock, which is slower but still correct.

// timelines appends those that a flow's reservation is worked out from, if it is on c.
func (s *Flow) timelines(all []Timeline, c Timeline) []Timeline {
	if all = append(all, c); s.otherAudio() != nil {
		all = append(all, s.audio.timeline)
	}
	return all
}

// examinedByBegin is for a request that settles a viewer's rendition, or brings it back.
func (s *Flow) examinedByBegin(c Timeline) []Timeline {
	if s.undecided || s.entitled && !s.viewer().enrolled {
		return s.timelines(nil, c)
	}
	return nil
}

// examinedByRead is for a read after a seek, or after another change in what a viewer needs.
func (s *Flow) examinedByRead(now time.Time) []Timeline {
	if viewer := s.viewer(); viewer.renewsAtRead(now) && viewer.leader == nil {
		return viewer.timelines(nil, viewer.timeline)
	}
	return nil
}

// examinedByPlan is for the flows that renew will choose.
func (p *Planner) examinedByPlan(now time.Time) (all []Timeline) {
	const most = 2 * renewChunks // a snapshot has the whole title, and renew reads about half
	examined := 0
	add := func(s *Flow, after time.Duration) {
		if examined < most && now.Sub(s.reservedAt) >= after && s.leader == nil && !s.finished() {
			all, examined = s.timelines(all, s.timeline), examined+s.timeline.Chunks()
		}
	}
	for _, s := range p.flows {
		if s.stale {
			add(s, renewAfter)
		}
	}
	for i := 0; i < len(p.flows) && examined < most; i++ {
		if s := p.flows[(p.cursor+1+i)%len(p.flows)]; !s.stale {
			add(s, p.model.cycle/2)
		}
	}
	return all
}

// examinedByReview is for the first of the newcomers who may now get in.
func (p *Planner) examinedByReview(now time.Time) (all []Timeline) {
	gains := func(o option) bool { return o.lack.room != enough && p.roomNow(o.lack, now) == enough }
	examined := 0
	for _, n := range p.held {
		if examined >= renewChunks {
			break
		}
		if slices.ContainsFunc(n.options, gains) || n.offers() && !now.Before(n.until) {
			for _, c := range n.request.timelines() {
				all, examined = append(all, c), examined+c.Chunks()
			}
		}
	}
	return all
}

// lockFor takes the lock for a call that may go through whole titles. First it takes
// snapshots of those that examined returns, without the lock. unlock must follow.
func (sc *Scheduler) lockFor(examined func(now time.Time) []Timeline) {
	sc.mu.Lock()
	if timelines := examined(time.Now()); len(timelines) > 0 {
		sc.mu.Unlock()
		sc.lockWith(timelines)
	}
}

func (sc *Scheduler) lockWith(timelines []Timeline) {
	places := snapshotsOf(timelines)
	sc.mu.Lock()
	sc.planner.model.snapshots = places
}

func (sc *Scheduler) unlock() {
	sc.planner.model.snapshots = nil
	sc.mu.Unlock()
}
