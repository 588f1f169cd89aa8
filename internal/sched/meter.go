package sched

import (
	"cmp"
	"slices"
	"time"
)

const (
	// sampleTime is how much transfer one sample of the bandwidth covers.
	sampleTime = 500 * time.Millisecond
	// history is how many samples are compared with one another.
	history = 8
	// widen is the step by which the number of reads at once is varied. A step
	// that buys less than gain shows that the device is saturated.
	widen, gain = 1.5, 1.15
	// evidence is how many saturated samples it takes to lower the bandwidth.
	evidence = 3
)

// meter learns a device's bandwidth and latency from its reads, and how many
// must be under way to keep it busy.
//
// A rate that was achieved is only a lower bound: there may have been too
// little to read, or each connection may be slower than the link. It is taken
// for the bandwidth only when more reads at once have been no faster. To get
// that comparison, the meter keeps varying their number while reads are waiting.
type meter struct {
	bandwidth float64 // in bytes a second; 0 if no limit has been found
	latency   time.Duration
	reads     float64 // how many may be under way, however large
	fewest    float64
	samples   []sample // the latest last

	// The sample being taken.
	updated  time.Time
	flowing  time.Duration // while any read was receiving
	readTime time.Duration // that time, for each read under way
	bytes    int64
	held     bool // some read had to wait for room
}

type sample struct {
	rate, reads float64
	saturated   bool
}

func newMeter(spec Spec) meter {
	m := meter{bandwidth: cmp.Or(spec.Bandwidth, spec.Guess), fewest: 2}
	if spec.Overlaps {
		m.fewest = 3
	}
	m.reads = m.fewest
	return m
}

// hasRoom reports whether another read should start. Small reads are let in by
// their bytes, up to what the device has lately moved in a round trip or two.
func (m *meter) hasRoom(reads int, bytes int64) bool {
	rate := m.bandwidth
	if len(m.samples) > 0 {
		rate = m.samples[len(m.samples)-1].rate
	}
	return float64(reads) < m.reads || rate == 0 || float64(bytes) < rate*(2*m.latency+sampleTime/8).Seconds()
}

func (m *meter) hung(r *Read, now time.Time) bool {
	return now.Sub(r.moved) > time.Second+4*m.latency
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
	var live int64
	var flowing bool
	for _, r := range running {
		if !m.hung(r, now) {
			live, flowing = live+1, flowing || r.flowing
		}
	}
	if flowing {
		m.flowing += elapsed
		m.readTime += time.Duration(live * int64(elapsed))
	}
}

// received counts bytes. A sample also ends once it has the bytes that should
// have filled it, so that a device that has recovered is soon found out.
func (m *meter) received(bytes int64) {
	m.bytes += bytes
	enough := max(m.bandwidth*sampleTime.Seconds(), 1<<20)
	if m.flowing < sampleTime && (m.bandwidth == 0 || float64(m.bytes) < enough || m.flowing == 0) {
		return
	}
	m.take(sample{rate: float64(m.bytes) / m.flowing.Seconds(), reads: m.readTime.Seconds() / m.flowing.Seconds()})
	m.flowing, m.readTime, m.bytes, m.held = 0, 0, 0, false
}

func (m *meter) take(s sample) {
	s.saturated = slices.ContainsFunc(m.samples, func(old sample) bool {
		return old.reads*widen*0.9 <= s.reads && old.rate*gain >= s.rate
	})
	proven := 0.0 // a rate that two samples in a row have reached
	if len(m.samples) > 0 {
		proven = min(s.rate, m.samples[len(m.samples)-1].rate)
	}
	m.samples = append(m.samples[max(len(m.samples)+1-history, 0):], s)

	var limits []float64
	for _, old := range m.samples {
		if old.saturated {
			limits = append(limits, old.rate)
		}
	}
	switch {
	case s.saturated:
		m.reads = max(m.reads/widen, m.fewest)
		if len(limits) >= evidence {
			latest := slices.Sorted(slices.Values(limits[len(limits)-evidence:]))
			m.bandwidth = latest[evidence/2]
		}
	case m.held:
		m.reads = min(m.reads*widen, maxReads)
	case len(limits) == 0 && s.reads >= 2*m.fewest:
		// Many reads at once, none waiting and no limit in sight. Unless more is
		// assumed than has been seen, admission would stop the load from growing.
		proven *= 1.25
	}
	if m.bandwidth > 0 {
		m.bandwidth = max(m.bandwidth, proven)
	}
}
