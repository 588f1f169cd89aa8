package sched

import "context"

// Spare waits until a device has time that no viewer wants, and gives it to
// work, which moves some bytes. The device learns nothing from it, as work may
// only touch the page cache.
func (sc *Scheduler) Spare(ctx context.Context, d *Device, bytes int64, work func() error) error {
	t := sc.RequestBackground(d, bytes)
	if err := t.Wait(ctx); err != nil {
		return err
	}
	defer t.Done()
	err := work()
	sc.mu.Lock()
	defer sc.mu.Unlock()
	t.got = bytes
	return err
}

// Streams measures a device in viewers of a given rate: how many it is asked to
// feed, and how many it can. The latter is 0 while no limit is known.
func (sc *Scheduler) Streams(d *Device, rate float64) (asked, most float64) {
	sc.mu.Lock()
	defer sc.mu.Unlock()
	p := sc.planner
	if use := d.use(demand{bytes: rate, seeks: 1 / p.model.cycle.Seconds()}); use > 0 {
		most = d.ceiling() / use
	}
	return max(d.needed.bytes*p.model.pace()/rate, 0), most
}
