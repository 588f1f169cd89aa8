package sched

import (
	"time"

	"origin/internal/clock"
)

// Streams that need a striped disk at the same moment will meet again on every
// other. So a newcomer starts only when its first disk is not about to be needed
// by a crowd, and is then out of phase with that crowd for good (Chen and Tu).

const (
	// phaseWait is the longest that a start is put off. Beyond it, it is refused.
	phaseWait = 6 * time.Second
	// phaseOverlap is the backlog that a newcomer may join. Reading ahead absorbs it.
	phaseOverlap = time.Second
)

// timetable is how much of a device's time is needed for the deadlines in each
// second, from a little before now to as far ahead as players read.
type timetable struct {
	clock clock.Steady
	slots [128]struct {
		second int64
		needed time.Duration
	}
}

func (t *timetable) add(at time.Time, cost time.Duration) {
	second := t.clock.At(at).Unix()
	slot := &t.slots[uint64(second)%uint64(len(t.slots))]
	if slot.second != second {
		slot.second, slot.needed = second, 0
	}
	slot.needed += cost
}

func (t *timetable) needed(at time.Time) time.Duration {
	second := t.clock.At(at).Unix()
	if slot := t.slots[uint64(second)%uint64(len(t.slots))]; slot.second == second {
		return slot.needed
	}
	return 0
}

// gap returns the first time from now on at which there is next to no backlog.
func (t *timetable) gap(now time.Time) (time.Time, bool) {
	var backlog time.Duration
	for offset := -phaseWait; offset <= phaseWait; offset += time.Second {
		at := now.Add(offset)
		if backlog = max(backlog+t.needed(at)-time.Second, 0); offset >= 0 && backlog < phaseOverlap {
			return at, true
		}
	}
	return time.Time{}, false
}

// granted enters a read in a striped device's timetable.
func (d *Device) granted(r *Read, now time.Time) {
	if d.Striped && !r.Deadline.IsZero() && r.Deadline.Sub(now) < maxLead {
		d.timetable.add(r.Deadline, d.cost(r.Bytes))
	}
}

// phase reserves a new flow's first read, and returns when it may start. If a
// crowd is in the way for too long, it returns the disk instead.
func (s *Flow) phase(now time.Time) (start time.Time, crowded *Device) {
	at := s.timeline.Locate(s.next).from(s.replica)
	if s.leader != nil || at.Elsewhere || !at.Device.Striped {
		return now, nil
	}
	start, ok := at.Device.timetable.gap(now)
	if !ok {
		return now, at.Device
	}
	at.Device.timetable.add(start, at.Device.cost(at.Bytes))
	return start, nil
}

// Starts returns when a viewer who has just been let in should begin to play.
func (s *Flow) Starts() time.Time { return s.starts }
