package sched

import (
	"cmp"
	"math"
	"slices"
	"time"
)

const (
	// sampleTime is how much transfer one sample of the bandwidth covers.
	sampleTime = 500 * time.Millisecond
	// history is how many samples are compared with one another.
	history = 8
	// witnessFor is how long a sample can be compared with.
	witnessFor = 30 * time.Second
	// widen is the step by which the number of reads at once is varied. A step
	// that buys less than gain shows that the device is saturated.
	widen, gain = 1.5, 1.15
	// evidence is how many saturated samples it takes to set the bandwidth.
	evidence = 3
	// confirmedFor is how long a bandwidth that was set that way is beyond doubt.
	confirmedFor = 10 * time.Second
	// A device is calm once it has not been saturated for calmAfterLimit, and no
	// read has had to wait for calmAfterWait.
	calmAfterLimit, calmAfterWait = time.Minute, 2 * time.Second
	// growth is how much more than is asked of a calm device is assumed of it.
	growth = 1.25
	// firstFlight is the bytes of small reads that may be under way before any
	// sample has been taken.
	firstFlight = 2 << 20
)

// meter learns a device's bandwidth and latency from its reads, and how many
// must be under way to keep it busy.
//
// A rate that was achieved is only a lower bound: there may have been too
// little to read, or each connection may be slower than the link. It is taken
// for the bandwidth only when more reads at once have been no faster. To get
// that comparison, the meter keeps varying their number while reads are waiting.
// Only reads that are receiving count: one that awaits its first byte puts no
// load on the link.
type meter struct {
	bandwidth float64 // in bytes a second; 0 if no limit has been found
	limited   bool    // it has at some time been found to be the limit
	latency   time.Duration
	delivered throughput

	fewest  float64  // reads that may always be under way, however large
	depth   float64  // the multiple of that which may be now
	samples []sample // the latest last
	witness sample   // the one with fewest reads that last showed another to be saturated

	// When each of these last happened.
	confirmed time.Time // saturated samples set the bandwidth
	saturated time.Time // one sample was saturated
	waited    time.Time // a read found no room

	// The sample being taken.
	updated  time.Time
	flowing  time.Duration // while any read was receiving
	readTime time.Duration // that time, for each read that was
	sizeTime float64       // and for each of their bytes, in seconds
	bytes    int64
	busy     bool // some read was receiving at the last event
	held     bool // some read had to wait for room
}

// sample is a rate, and the mean number and total size of the reads that had it.
type sample struct {
	rate, reads, size float64
	at                time.Time
	saturated         bool
}

// saturatedBeside reports whether s asked more of a device than another sample,
// and got no more. Reads that are only more in number may be small ones, which end
// before their connections are up to speed.
func (s sample) saturatedBeside(old sample) bool {
	return s.reads >= 0.9*widen*old.reads && s.size >= gain*old.size && s.rate <= gain*old.rate
}

func newMeter(spec Spec) meter {
	m := meter{bandwidth: cmp.Or(spec.Bandwidth, spec.Guess), fewest: 2, depth: 1}
	if spec.Overlaps {
		m.fewest = 3
	}
	return m
}

// recentRate returns the rate of the latest sample, or 0 if there is none.
func (m *meter) recentRate() float64 {
	if len(m.samples) == 0 {
		return 0
	}
	return m.samples[len(m.samples)-1].rate
}

// hasRoom reports whether another read should start beside those under way. Small
// reads, and those that will spend most of their time awaiting a first byte, are
// let in by their bytes: up to what the device moves in a round trip or a few.
func (m *meter) hasRoom(reads int, bytes int64) bool {
	if float64(reads) < m.fewest*m.depth {
		return true
	}
	if len(m.samples) == 0 {
		return m.bandwidth == 0 || bytes < firstFlight
	}
	return float64(bytes) < m.recentRate()*min(m.depth, 3)*(m.latency*3/2+sampleTime/8).Seconds()
}

// isFull reports whether some reads are known to keep the device busy, until
// another that started now would have its first byte.
func (m *meter) isFull(running []*Read, now time.Time) bool {
	if now.Sub(m.saturated) > confirmedFor {
		return false
	}
	var reads, bytes float64
	for _, r := range running {
		if !m.hung(r, now) {
			reads, bytes = reads+1, bytes+float64(r.Bytes-r.got)
		}
	}
	// The number of reads is varied only above fewest, so one may do as well as that.
	return (reads*gain >= m.witness.reads || m.witness.reads < m.fewest/gain) && bytes > 2*m.recentRate()*m.latency.Seconds()
}

// hold notes that a read has found no room.
func (m *meter) hold(now time.Time) { m.held, m.waited = true, now }

func (m *meter) hung(r *Read, now time.Time) bool {
	return now.Sub(r.moved) > time.Second+4*m.latency
}

// isConfirmed reports whether the bandwidth has just been seen to be the limit.
func (m *meter) isConfirmed(now time.Time) bool { return now.Sub(m.confirmed) < confirmedFor }

// isCalm reports whether the device shows no sign of being near any limit.
func (m *meter) isCalm(now time.Time) bool {
	return now.Sub(m.saturated) > calmAfterLimit && now.Sub(m.waited) > calmAfterWait
}

// assume takes the device for at least as fast as a given rate.
func (m *meter) assume(rate float64, now time.Time) {
	if rate > m.bandwidth {
		m.bandwidth = growth * rate
	}
	m.delivered.note(rate, now)
}

// answered takes in the time to a read's first byte. One outlier moves it little.
func (m *meter) answered(after time.Duration) {
	if m.latency == 0 {
		m.latency = after
	}
	m.latency += (min(after, 4*m.latency+time.Millisecond) - m.latency) / 8
}

// advance counts the time since the last event, in which these reads ran.
func (m *meter) advance(running []*Read, now time.Time) {
	elapsed := now.Sub(m.updated)
	m.updated = now
	var reads, size int64
	for _, r := range running {
		if r.got > 0 && !m.hung(r, now) {
			reads, size = reads+1, size+r.Bytes
		}
	}
	if m.busy = reads > 0; m.busy {
		m.flowing += elapsed
		m.readTime += time.Duration(reads * int64(elapsed))
		m.sizeTime += float64(size) * elapsed.Seconds()
	}
}

// received counts bytes. The first that arrive on an idle device are left out of
// the sample, as no time was counted for them.
//
// A sample also ends once it has the bytes that should have filled it, so that a
// device that has more to give is soon found out.
func (m *meter) received(bytes int64, now time.Time) {
	if rate := m.delivered.add(bytes, now); m.bandwidth > 0 {
		m.bandwidth = max(m.bandwidth, rate)
	}
	if !m.busy {
		return
	}
	m.bytes += bytes
	enough := max(m.delivered.proven(now)*sampleTime.Seconds(), 1<<20)
	if m.flowing < sampleTime && (m.bandwidth == 0 || float64(m.bytes) < enough || m.flowing == 0) {
		return
	}
	over := m.flowing.Seconds()
	m.take(sample{rate: float64(m.bytes) / over, reads: m.readTime.Seconds() / over, size: m.sizeTime / over, at: now}, now)
	m.flowing, m.readTime, m.sizeTime, m.bytes, m.held = 0, 0, 0, 0, false
}

func (m *meter) take(s sample, now time.Time) {
	for _, old := range append(m.samples, m.witness) {
		if now.Sub(old.at) < witnessFor && s.saturatedBeside(old) && (!s.saturated || old.reads < m.witness.reads) {
			s.saturated, m.witness = true, old
		}
	}
	m.samples = append(m.samples[max(len(m.samples)+1-history, 0):], s)
	if !s.saturated {
		switch {
		case now.Sub(m.witness.at) < witnessFor && s.reads >= widen*m.witness.reads && gain*s.rate >= m.bandwidth && s.rate <= gain*m.witness.rate:
			m.depth = max(m.depth/widen, 1) // small reads have filled it
		case m.held && s.reads <= gain*math.Ceil(m.fewest*m.depth):
			// More than the limit are under way if some have passed others. Raising
			// it would then show nothing.
			m.depth = min(m.depth*widen, maxReads/m.fewest)
		}
		return
	}
	m.saturated, m.depth = now, max(m.depth/widen, 1)
	m.delivered.lower(s.rate)

	var limits []float64
	for _, old := range m.samples {
		if old.saturated {
			limits = append(limits, old.rate)
		}
	}
	if len(limits) >= evidence {
		m.bandwidth = slices.Sorted(slices.Values(limits[len(limits)-evidence:]))[evidence/2]
		m.confirmed, m.limited = now, true
	}
	// It may be slowing, or the samples may have been a shaper's burst.
	if m.bandwidth > gain*min(s.rate, m.delivered.proven(now)) {
		m.confirmed = time.Time{}
	}
}
