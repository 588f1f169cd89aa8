package sched

import (
	"math"
	"slices"

	"origin/internal/chunks"
)

// snapshot is a timeline with the places that its chunks had at one moment. Admission
// goes through a whole title, and so takes no other package's lock for each chunk.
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
