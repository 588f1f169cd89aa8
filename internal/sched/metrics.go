package sched

import (
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

type metrics struct {
	admitted, missed prometheus.Counter
	refused          *prometheus.CounterVec
	slack            prometheus.Histogram
}

func newMetrics(r prometheus.Registerer, sc *Scheduler, devices []*Device) *metrics {
	with, p := promauto.With(r), sc.planner
	locked := func(read func() float64) func() float64 {
		return func() float64 {
			sc.mu.Lock()
			defer sc.mu.Unlock()
			return read()
		}
	}
	gauge := func(name, help string, labels prometheus.Labels, read func() float64) {
		with.NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help, ConstLabels: labels}, locked(read))
	}

	gauge("origin_viewers", "Viewers who have been let in and have not gone.", nil,
		func() float64 { return float64(len(p.flows)) })
	gauge("origin_viewers_short", "Those of them who wait for more of a device than they have reserved.", nil,
		func() float64 { return float64(p.lacking) })
	gauge("origin_viewers_held", "Newcomers whose playlist is held until it is known whether there is room.", nil,
		func() float64 { return float64(p.Held()) })
	gauge("origin_egress_booked_bytes_per_second", "The sum of the viewers' rates.", nil,
		func() float64 { return max(p.egressReserved, 0) })
	gauge("origin_windows", "Groups of viewers who are fed by one read.", nil,
		func() float64 { return float64(p.sharing.windows) })
	gauge("origin_window_followers", "Viewers who are fed by another's reads, and reserve no device.", nil,
		func() float64 { return float64(p.sharing.followers) })
	gauge("origin_window_span_bytes", "Bytes between those viewers and their leaders, in RAM or the page cache.", nil,
		func() float64 { return float64(p.sharing.gaps.inRAM + p.sharing.gaps.onDisk) })
	for _, d := range devices {
		labels := prometheus.Labels{"device": d.Name}
		gauge("origin_device_bandwidth_bytes_per_second", "As set or learned; 0 while no limit has been found.", labels, d.rate)
		gauge("origin_device_seek_seconds", "Time to a read's first byte, as set or learned.", labels,
			func() float64 { return d.latency().Seconds() })
		gauge("origin_device_booked_ratio", "The part of the device's time that viewers have reserved.", labels,
			func() float64 { return max(p.model.use(d, d.reserved), 0) })
		gauge("origin_device_cycle_seconds", "How long the device takes to give every viewer one turn.", labels,
			func() float64 { return p.CycleLength(d).Seconds() })
		gauge("origin_device_waiting_reads", "Reads that wait for the device.", labels,
			func() float64 { return float64(d.queues[spareQueue].Len()) })
		with.NewCounterFunc(prometheus.CounterOpts{
			Name: "origin_device_busy_seconds_total", Help: "Device time used by reads of every kind.", ConstLabels: labels,
		}, locked(func() float64 { return d.busy.Seconds() }))
	}

	m := &metrics{
		admitted: with.NewCounter(prometheus.CounterOpts{
			Name: "origin_admissions_total", Help: "Viewers let in.",
		}),
		refused: with.NewCounterVec(prometheus.CounterOpts{
			Name: "origin_refusals_total", Help: "Viewers turned away, by what was full.",
		}, []string{"cause"}),
		missed: with.NewCounter(prometheus.CounterOpts{
			Name: "origin_deadlines_missed_total", Help: "Reads that ended after a playing viewer needed them.",
		}),
		slack: with.NewHistogram(prometheus.HistogramOpts{
			Name:    "origin_deadline_slack_seconds",
			Help:    "How long before a playing viewer needed it a read ended.",
			Buckets: []float64{0, 0.5, 1, 2, 4, 8, 16, 32},
		}),
	}
	for _, d := range devices {
		m.refused.WithLabelValues(d.Kind)
	}
	m.refused.WithLabelValues("egress")
	m.refused.WithLabelValues("viewers")
	return m
}

func (m *metrics) finished(slack time.Duration) {
	m.slack.Observe(slack.Seconds())
	if slack < 0 {
		m.missed.Inc()
	}
}
