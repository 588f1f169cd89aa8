package stream

import (
	"time"

	"origin/internal/sched"
	"origin/internal/tier"
)

// Coverage says where a stream's chunks and viewers are.
type Coverage struct {
	Disk, RAM     []Interval
	SharingGroups [][]sched.Playhead // as sched.Scheduler.SharingGroups gives them
}

// Interval is a stretch of play time.
type Interval struct{ From, To time.Duration }

// Coverage describes a stream as it is now.
func (r *Reader) Coverage(s *Stream) Coverage {
	return Coverage{
		Disk:          s.intervals(func(n int) bool { return r.tier.Has(s.id.Chunk(n)) }),
		RAM:           s.intervals(func(n int) bool { return r.pool.Has(s.id.Chunk(n)) }),
		SharingGroups: r.sched.SharingGroups(s.id),
	}
}

// intervals returns the play time of the chunks for which has is true, with
// neighbours joined.
func (s *Stream) intervals(has func(n int) bool) (all []Interval) {
	for n := range int(s.id.Chunks) {
		switch from, to := s.TimeBefore(n), s.TimeBefore(n+1); {
		case !has(n):
		case len(all) > 0 && all[len(all)-1].To == from:
			all[len(all)-1].To = to
		default:
			all = append(all, Interval{From: from, To: to})
		}
	}
	return all
}

// AdmitDryRun returns what the disks would do with the first chunk that they lack of
// the given streams. Those of other nodes do not count.
func (r *Reader) AdmitDryRun(streams []Stream) tier.Admission {
	for _, s := range streams {
		for n := range int(s.id.Chunks) {
			if r.part != nil && !r.part.Owns(s.id.Chunk(n)) {
				continue
			}
			if p := r.tier.AdmitDryRun(s.id.Chunk(n), s.SizeOf(n)); p != tier.Stored {
				return p
			}
		}
	}
	return tier.Stored
}

// Watching returns how many viewers each file has, by key. Each counts once, for the
// rendition that it plays, or for the upload that this was derived from.
func (r *Reader) Watching() map[string]int {
	watching := map[string]int{}
	r.sched.Audiences(func(c sched.Timeline, viewers int) { watching[c.(*timeline).stream.object.Original()] += viewers })
	return watching
}
