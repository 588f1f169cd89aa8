package sched

import "time"

const (
	// slotTime times slotCount is the span over which bytes are counted.
	slotTime  = 100 * time.Millisecond
	slotCount = 10
	// burstTime is how long a burst is taken to have lasted.
	burstTime = 1500 * time.Millisecond
	// provenFor is how many seconds a throughput counts for once it has been reached.
	provenFor = 10
)

// throughput finds the highest rate at which a device has lately delivered for
// a whole second. Its bandwidth is at least that.
//
// It counts bytes against the clock, and not against the time that reads took.
// Bytes that had waited in a socket's buffer, or that a traffic shaper let through
// on credit, arrive at any speed and say nothing of the link.
type throughput struct {
	origin time.Time
	latest int64 // the number of the slot being filled, from origin
	slots  [slotCount]int64
	peaks  [provenFor]peak
}

// peak is the highest rate that was seen in one second.
type peak struct {
	second int64
	rate   float64
}

// add counts bytes, and returns the rate over the last second.
func (t *throughput) add(bytes int64, now time.Time) float64 {
	slot := t.slotAt(now)
	for n := max(t.latest, slot-slotCount); n < slot; n++ {
		t.slots[(n+1)%slotCount] = 0
	}
	t.latest = slot
	t.slots[slot%slotCount] += bytes
	rate := t.rate()
	t.note(rate, now)
	return rate
}

func (t *throughput) slotAt(now time.Time) int64 {
	if t.origin.IsZero() {
		t.origin = now
	}
	return int64(now.Sub(t.origin) / slotTime)
}

// note counts a rate as reached.
func (t *throughput) note(rate float64, now time.Time) {
	second := t.slotAt(now) / slotCount
	p := &t.peaks[second%provenFor]
	if p.second != second {
		*p = peak{second: second}
	}
	p.rate = max(p.rate, rate)
}

// rate takes the two fullest slots for a burst. It counts either that or the flow
// around it, and never their sum.
func (t *throughput) rate() float64 {
	var sum, first, second int64
	for _, bytes := range t.slots {
		sum, first, second = sum+bytes, max(first, bytes), max(second, min(first, bytes))
	}
	burst := first + second
	return max(float64(burst)/burstTime.Seconds(), float64(sum-burst)/((slotCount-2)*slotTime).Seconds())
}

// proven returns the highest rate of the last provenFor seconds.
func (t *throughput) proven(now time.Time) (rate float64) {
	second := int64(now.Sub(t.origin) / (slotCount * slotTime))
	for _, p := range t.peaks {
		if second-p.second < provenFor {
			rate = max(rate, p.rate)
		}
	}
	return rate
}

// lower forgets whatever was above a rate, as the device has slowed to that.
func (t *throughput) lower(rate float64) {
	for i := range t.peaks {
		t.peaks[i].rate = min(t.peaks[i].rate, rate)
	}
	for i := range t.slots {
		t.slots[i] = min(t.slots[i], int64(rate*slotTime.Seconds()))
	}
}
