package sched

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
)

// Scheduler runs a Planner and its devices on the real clock. It is safe for
// concurrent use.
//
// Locking: mu guards the planner, the devices and every Stream and Read. The
// methods of a Course are called under it, and must not call back.
type Scheduler struct {
	metrics *metrics

	mu      sync.Mutex
	planner *Planner
	timers  map[*Device]*time.Timer // each dispatches its device
}

// New returns a scheduler of the given devices. Run must be called.
func New(s Settings, devices []*Device, metrics prometheus.Registerer) *Scheduler {
	sc := &Scheduler{planner: NewPlanner(s), timers: map[*Device]*time.Timer{}}
	for _, d := range devices {
		sc.timers[d] = time.AfterFunc(time.Hour, func() {
			sc.mu.Lock()
			defer sc.mu.Unlock()
			sc.dispatch(d, time.Now())
		})
		sc.timers[d].Stop()
	}
	sc.metrics = newMetrics(metrics, sc, devices)
	return sc
}

// Run plans until ctx ends, and passes each turn that falls due to take, which
// must not block.
func (sc *Scheduler) Run(ctx context.Context, take func(Turn)) {
	tick := time.NewTicker(PlanEvery)
	defer tick.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-tick.C:
		}
		sc.mu.Lock()
		now := time.Now()
		turns := sc.planner.Plan(now)
		for d := range sc.timers {
			sc.dispatch(d, now) // a read that has hung no longer takes up room
		}
		sc.mu.Unlock()
		for _, t := range turns {
			take(t)
		}
	}
}

func (sc *Scheduler) dispatch(d *Device, now time.Time) {
	if again := d.Dispatch(now); !again.IsZero() {
		sc.timers[d].Reset(again.Sub(now))
	}
}

// Admit is Planner.Admit.
func (sc *Scheduler) Admit(c Course) (*Stream, error) {
	sc.mu.Lock()
	s, err := sc.planner.Admit(c, time.Now())
	sc.mu.Unlock()
	if full, ok := errors.AsType[*FullError](err); ok {
		sc.metrics.refused.WithLabelValues(full.Cause).Inc()
	} else {
		sc.metrics.admitted.Inc()
	}
	return s, err
}

// Entitle is Stream.Entitle, for each stream that is not nil.
func (sc *Scheduler) Entitle(streams ...*Stream) {
	sc.mu.Lock()
	defer sc.mu.Unlock()
	for _, s := range streams {
		if s != nil {
			s.Entitle()
		}
	}
}

// Begin is Planner.Begin.
func (sc *Scheduler) Begin(s *Stream, c Course, n int, r Report) {
	sc.mu.Lock()
	defer sc.mu.Unlock()
	sc.planner.Begin(s, c, n, r, time.Now())
}

// End is Planner.End.
func (sc *Scheduler) End(s *Stream, c Course, n int, whole bool) {
	sc.mu.Lock()
	defer sc.mu.Unlock()
	sc.planner.End(s, c, n, whole, time.Now())
}

// Request queues the read of Planner.ReadFor.
func (sc *Scheduler) Request(s *Stream, c Course, first, want int) *Ticket {
	return sc.submit(func(now time.Time) *Read { return sc.planner.ReadFor(s, c, first, want, now) })
}

// RequestChore queues the read of Planner.Chore.
func (sc *Scheduler) RequestChore(d *Device, bytes int64, awaited bool) *Ticket {
	return sc.submit(func(now time.Time) *Read { return sc.planner.Chore(d, bytes, awaited, now) })
}

func (sc *Scheduler) submit(read func(now time.Time) *Read) *Ticket {
	sc.mu.Lock()
	defer sc.mu.Unlock()
	now := time.Now()
	t := &Ticket{Read: read(now), scheduler: sc, grant: make(chan struct{})}
	t.Start = func() { close(t.grant) }
	t.Device.Submit(t.Read, now)
	sc.dispatch(t.Device, now)
	return t
}
