package sched

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"origin/internal/clock"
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
	planned chan struct{}           // closed and replaced after each Plan
	waiting int                     // newcomers
	timers  map[*Device]*time.Timer // each dispatches its device
}

// New returns a scheduler of the given devices. Run must be called.
func New(s Settings, devices []*Device, metrics prometheus.Registerer) *Scheduler {
	sc := &Scheduler{planner: NewPlanner(s), planned: make(chan struct{}), timers: map[*Device]*time.Timer{}}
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
	clock.Every(ctx, PlanEvery, func() {
		sc.mu.Lock()
		now := time.Now()
		turns := sc.planner.Plan(now)
		for d := range sc.timers {
			sc.dispatch(d, now) // a read that has hung no longer takes up room
		}
		close(sc.planned)
		sc.planned = make(chan struct{})
		sc.mu.Unlock()
		for _, t := range turns {
			take(t)
		}
	})
}

func (sc *Scheduler) dispatch(d *Device, now time.Time) {
	if again := d.Dispatch(now); !again.IsZero() {
		sc.timers[d].Reset(again.Sub(now))
	}
}

// maxWaiting bounds the newcomers who wait for room.
const maxWaiting = 256

// Admit is Planner.Admit. If the viewer does not fit, it tries again after each
// Plan for as long as it may wait, in case room is freed or a window opens.
// It returns when the viewer should start.
func (sc *Scheduler) Admit(ctx context.Context, c Course, wait time.Duration) (*Stream, error) {
	s, err := sc.admit(ctx, c, wait)
	if err == nil {
		_ = clock.Sleep(ctx, time.Until(s.Starts())) // if ctx ends, the share lapses like that of anyone who never plays
	}
	return s, err
}

func (sc *Scheduler) admit(ctx context.Context, c Course, wait time.Duration) (*Stream, error) {
	ctx, cancel := context.WithTimeout(ctx, wait)
	defer cancel()
	sc.mu.Lock()
	defer sc.mu.Unlock()
	for {
		s, err := sc.planner.Admit(c, time.Now())
		full, refused := errors.AsType[*FullError](err)
		if !refused {
			sc.metrics.admitted.Inc()
			return s, nil
		}
		if sc.waiting >= maxWaiting || !sc.awaitPlan(ctx) {
			sc.metrics.refused.WithLabelValues(full.Cause).Inc()
			return nil, err
		}
	}
}

// awaitPlan lets go of the lock until the next Plan, or else until ctx ends.
func (sc *Scheduler) awaitPlan(ctx context.Context) (planned bool) {
	next := sc.planned
	sc.waiting++
	sc.mu.Unlock()
	select {
	case <-next:
		planned = true
	case <-ctx.Done():
	}
	sc.mu.Lock()
	sc.waiting--
	return planned
}

// Windows is Planner.Windows.
func (sc *Scheduler) Windows() []Window {
	sc.mu.Lock()
	defer sc.mu.Unlock()
	return sc.planner.Windows()
}

// Entitle is Stream.Entitle.
func (sc *Scheduler) Entitle(s *Stream) {
	sc.mu.Lock()
	defer sc.mu.Unlock()
	s.Entitle()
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

// InHand returns how long a stream's player can wait for run n. It is not above
// 0 for one that is starting, has jumped or has stalled.
func (sc *Scheduler) InHand(s *Stream, n int) time.Duration {
	sc.mu.Lock()
	defer sc.mu.Unlock()
	return time.Until(s.deadline(min(n, s.course.Runs())))
}

// Request queues the read of Planner.ReadFor.
func (sc *Scheduler) Request(s *Stream, c Course, first, want int) *Ticket {
	return sc.submit(func(now time.Time) *Read { return sc.planner.ReadFor(s, c, first, want, now) })
}

// RequestChore queues the read of a Planner.Chore that no one is waiting for.
func (sc *Scheduler) RequestChore(d *Device, bytes int64) *Ticket {
	return sc.submit(func(now time.Time) *Read { return sc.planner.Chore(d, bytes, false, now) })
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
