package cyclesim

import (
	"slices"
	"time"

	"origin/internal/sched"
)

// Hardware models a device.
type Hardware struct {
	Bandwidth float64 // in bytes a second
	Seek      time.Duration
	// Link makes it a network, which reads share evenly and whose seeks overlap.
	// Otherwise it is a disk, which takes its reads one after another.
	Link bool
	// PerRead, if set, is the most that one read gets of a link.
	PerRead float64
	// Jitter is the most that a link adds to Seek, at random for each read.
	Jitter time.Duration
	// Burst is how long a link saves up what it does not carry, as a shaper does.
	Burst time.Duration
}

// Steady returns hardware that never changes, for Scene.Hardware.
func (h Hardware) Steady() func(time.Duration) Hardware {
	return func(time.Duration) Hardware { return h }
}

type device struct {
	*sched.Device
	transfers []*transfer // granted, the oldest first
	credit    float64     // the bytes that a link has saved up
}

// transfer is a read that has been granted.
type transfer struct {
	read   *sched.Read
	sought time.Duration
	left   int64
	done   func(whole bool)
}

// transfer moves the bytes of a read that has been granted.
func (s *simulation) transfer(r *sched.Read, bytes int64, done func(whole bool)) {
	t := &transfer{read: r, left: bytes, done: done}
	if jitter := s.scene.Hardware(s.now.Sub(s.start)).Jitter; jitter > 0 {
		t.sought = -time.Duration(s.random.Int64N(int64(jitter)))
	}
	d := s.devices[slices.IndexFunc(s.devices, func(d *device) bool { return d.Device == r.Device })]
	d.transfers = append(d.transfers, t)
}

// work does one step's worth of the granted reads.
func (s *simulation) work(d *device, h Hardware) {
	if h.Link {
		s.workLink(d, h)
	} else {
		s.workDisk(d, h)
	}
	d.transfers = slices.DeleteFunc(d.transfers, func(t *transfer) bool {
		over := t.left == 0 || t.read.Unwanted(s.now)
		if over {
			d.Done(t.read, s.now)
			s.at(s.now, func() { t.done(t.left == 0) })
		}
		return over
	})
}

func (s *simulation) workDisk(d *device, h Hardware) {
	budget := step
	for _, t := range d.transfers {
		seek := min(h.Seek-t.sought, budget)
		t.sought, budget = t.sought+seek, budget-seek
		moved := s.move(t, h.Bandwidth*budget.Seconds())
		if t.left > 0 {
			return
		}
		budget -= time.Duration(float64(moved) / h.Bandwidth * float64(time.Second))
	}
}

func (s *simulation) workLink(d *device, h Hardware) {
	var flowing []*transfer
	for _, t := range d.transfers {
		if t.sought += step; t.sought > h.Seek {
			flowing = append(flowing, t)
		}
	}
	// The shortest go first, so that what they leave of their part is used.
	slices.SortStableFunc(flowing, func(a, b *transfer) int { return int(a.left - b.left) })
	budget := h.Bandwidth*step.Seconds() + d.credit
	for i, t := range flowing {
		part := budget / float64(len(flowing)-i)
		if h.PerRead > 0 {
			part = min(part, h.PerRead*step.Seconds())
		}
		budget -= float64(s.move(t, part))
	}
	d.credit = min(budget, h.Bandwidth*h.Burst.Seconds())
}

func (s *simulation) move(t *transfer, most float64) int64 {
	bytes := min(t.left, int64(most))
	if bytes > 0 {
		t.left -= bytes
		t.read.Device.Progress(t.read, bytes, s.now)
	}
	return bytes
}
