package sched

import (
	"cmp"
	"slices"
	"time"
)

// Load describes how busy a device is.
type Load struct {
	Kind, Name string
	Bandwidth  float64 // in bytes a second; 0 while no limit has been found
	Learned    bool
	Seek       time.Duration
	// Cycle is how long it takes to give every viewer one turn, and Period how
	// long such a turn plays.
	Cycle, Period time.Duration
	// Reserved is the part of its time that viewers have, and Headroom the part that
	// is still to be had.
	Reserved, Headroom float64
	Waiting            int // reads
}

// Loads describes every device, in order of name.
func (sc *Scheduler) Loads() []Load {
	sc.mu.Lock()
	defer sc.mu.Unlock()
	var loads []Load
	for d := range sc.timers {
		reserved := max(sc.planner.model.use(d, d.reserved), 0)
		loads = append(loads, Load{
			Kind: d.Kind, Name: d.Name, Bandwidth: d.rate(), Learned: d.learns(), Seek: d.latency(),
			Cycle: sc.planner.CycleLength(d), Period: sc.planner.model.cycle,
			Reserved: reserved, Headroom: max(d.ceiling()-reserved, 0), Waiting: d.queues[spareQueue].Len(),
		})
	}
	slices.SortFunc(loads, func(a, b Load) int { return cmp.Compare(a.Name, b.Name) })
	return loads
}
