package sched

import "time"

// SetBandwidth changes a device's Spec.Bandwidth. If more is reserved than it now carries,
// the latest viewers lose their reservations, so that the others need not stall.
func (sc *Scheduler) SetBandwidth(d *Device, bandwidth float64) {
	sc.mu.Lock()
	defer sc.mu.Unlock()
	if bandwidth == d.Bandwidth {
		return
	}
	now := time.Now()
	d.setBandwidth(bandwidth, now)
	if !d.learns() {
		sc.planner.shed(func(overbooked *Device) bool { return overbooked == d })
	}
	sc.dispatch(d, now)
}

// SetEgress changes Settings.Egress. Viewers who have started keep what they were promised.
func (sc *Scheduler) SetEgress(egress float64) {
	sc.mu.Lock()
	defer sc.mu.Unlock()
	sc.planner.egress = egress
}

func (d *Device) setBandwidth(bandwidth float64, now time.Time) {
	// What has been granted and not yet paced is paced at the new rate.
	for _, at := range []*time.Time{&d.freeAt, &d.dueFreeAt} {
		if owed := at.Sub(now); owed > 0 && bandwidth > 0 {
			*at = now.Add(seconds(owed.Seconds() * d.Bandwidth / bandwidth))
		} else {
			*at = time.Time{}
		}
	}
	// Rates that were measured under one ceiling say nothing of the device under another.
	latency := d.meter.latency
	d.Bandwidth = bandwidth
	d.meter = newMeter(d.Spec)
	d.meter.latency, d.meter.updated = latency, now
}
