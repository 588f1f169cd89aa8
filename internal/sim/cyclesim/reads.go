package cyclesim

import (
	"slices"

	"origin/internal/sched"
)

// This file does for a chunk what the read path does.

// submit queues a read from chunk first on, unless that chunk has been claimed.
func (s *simulation) submit(stream *sched.Flow, v *view, first int) {
	if v.disk != nil || v.state[first] != unread {
		return
	}
	r := v.part.planner().ReadFor(stream, v, first, first+1, s.now)
	r.Start = func() {
		v.queued = slices.DeleteFunc(v.queued, func(other *sched.Read) bool { return other == r })
		var bytes int64
		end := first
		for ; end < r.End && v.state[end] == unread; end++ {
			v.state[end], bytes = arriving, bytes+v.title.Sizes[end]
		}
		s.transfer(r, bytes, func(whole bool) {
			for n := first; n < end; n++ {
				if v.state[n] = inRAM; !whole {
					v.state[n] = unread
				}
			}
			p := v.part.player
			if !whole && p.waiting && p.timelines[p.rendition] == v.timeline {
				s.submit(v.part.stream, v, p.next)
			}
			p.receive()
		})
		s.at(s.now, func() { s.withdraw(v.timeline) })
	}
	v.queued = append(v.queued, r)
	r.Device.Submit(r, s.now)
}

// withdraw gives up the reads whose chunk another read has claimed.
func (s *simulation) withdraw(c *timeline) {
	c.queued = slices.DeleteFunc(c.queued, func(r *sched.Read) bool {
		if c.state[r.First] != unread {
			r.Device.Done(r, s.now)
		}
		return c.state[r.First] != unread
	})
}
