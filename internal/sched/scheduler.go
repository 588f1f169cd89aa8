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
// Locking: mu guards the planner, the devices and every Flow and Read. It comes
// first in the order of the read path's locks:
//
//	Scheduler.mu, then either the window.Pool's or the tier's
//
// Timeline.Locate takes those two, one at a time, and neither package calls the
// scheduler while it holds its own. A title for which a reservation is to be
// worked out is looked up before mu is taken; see lockFor. Under mu, Locate is called for
// the few chunks of a read or a window's gap.
// The session table's lock is never held together with any of them.
type Scheduler struct {
	metrics *metrics
	arrived chan struct{} // tells Run that a newcomer is held

	mu      sync.Mutex
	planner *Planner
	timers  map[*Device]*time.Timer // each dispatches its device
}

// New returns a scheduler of the given devices. Run must be called.
func New(s Settings, devices []*Device, metrics prometheus.Registerer) *Scheduler {
	sc := &Scheduler{planner: NewPlanner(s), arrived: make(chan struct{}, 1), timers: map[*Device]*time.Timer{}}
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
	var review <-chan time.Time
	for plan := time.Tick(PlanEvery); ; {
		var turns []Turn
		select {
		case <-plan:
			turns = sc.plan()
		case <-review:
		case <-sc.arrived:
		case <-ctx.Done():
			return
		}
		probes, held := sc.review()
		for _, t := range append(turns, probes...) {
			take(t)
		}
		if review = nil; held {
			review = time.After(ReviewEvery)
		}
	}
}

// plan returns the turns that are due.
func (sc *Scheduler) plan() []Turn {
	sc.lockFor(sc.planner.examinedByPlan)
	defer sc.unlock()
	now := time.Now()
	turns := sc.planner.Plan(now)
	for d := range sc.timers {
		sc.dispatch(d, now) // a read that has hung no longer takes up room
	}
	return turns
}

// review returns the reads for newcomers, and whether any is still held.
func (sc *Scheduler) review() (turns []Turn, held bool) {
	sc.lockFor(sc.planner.examinedByReview)
	defer sc.unlock()
	return sc.planner.Review(time.Now()), sc.planner.Held() > 0
}

func (sc *Scheduler) dispatch(d *Device, now time.Time) {
	if again := d.Dispatch(now); !again.IsZero() {
		sc.timers[d].Reset(again.Sub(now))
	}
}

// Admit lets a viewer in as Planner.Arrive decides, and returns when it should
// start. Run must be running.
func (sc *Scheduler) Admit(ctx context.Context, r Request) (*Flow, error) {
	decided := make(chan struct{})
	sc.lockWith(r.timelines())
	n := sc.planner.Arrive(r, func() { close(decided) }, time.Now())
	if first := sc.planner.Held() == 1; first {
		select {
		case sc.arrived <- struct{}{}:
		default:
		}
	}
	sc.unlock()

	// If ctx ends, a reservation lapses like that of anyone who never plays.
	select {
	case <-decided:
	case <-ctx.Done():
		sc.mu.Lock()
		defer sc.mu.Unlock()
		sc.planner.Abandon(n)
		return nil, ctx.Err()
	}
	if full, refused := errors.AsType[*FullError](n.Err); refused {
		sc.metrics.refused.WithLabelValues(full.Cause).Inc()
		return nil, n.Err
	}
	sc.metrics.admitted.Inc()
	_ = clock.Sleep(ctx, time.Until(n.Flow.Starts()))
	return n.Flow, nil
}

// SetSilences lengthens them, for tests that must not race a lapse.
func (sc *Scheduler) SetSilences(s Silences) {
	sc.mu.Lock()
	defer sc.mu.Unlock()
	sc.planner.silences = s
}

// Hold returns the longest that Admit holds a viewer before it decides.
func (sc *Scheduler) Hold() time.Duration { return sc.planner.hold }

// Recall is Planner.Recall.
func (sc *Scheduler) Recall(d *Device, k Knowledge) {
	sc.mu.Lock()
	defer sc.mu.Unlock()
	sc.planner.Recall(d, k, time.Now())
}

// Knowledge is Planner.Knowledge.
func (sc *Scheduler) Knowledge(d *Device) Knowledge {
	sc.mu.Lock()
	defer sc.mu.Unlock()
	return sc.planner.Knowledge(d, time.Now())
}

// SliceBytes is Device.SliceBytes.
func (sc *Scheduler) SliceBytes(d *Device, first bool) int64 {
	sc.mu.Lock()
	defer sc.mu.Unlock()
	return d.SliceBytes(first)
}

// Windows is Planner.Windows.
func (sc *Scheduler) Windows() []Window {
	sc.mu.Lock()
	defer sc.mu.Unlock()
	return sc.planner.Windows()
}

// Entitle is Flow.Entitle.
func (sc *Scheduler) Entitle(s *Flow, name uint64) {
	sc.mu.Lock()
	defer sc.mu.Unlock()
	s.Entitle(name)
}

// Begin is Planner.Begin.
func (sc *Scheduler) Begin(s *Flow, c Timeline, n int, r Report) (withNext bool) {
	sc.lockFor(func(time.Time) []Timeline { return s.examinedByBegin(c) })
	defer sc.unlock()
	return sc.planner.Begin(s, c, n, r, time.Now())
}

// End is Planner.End.
func (sc *Scheduler) End(s *Flow, c Timeline, n int, whole bool) {
	sc.mu.Lock()
	defer sc.mu.Unlock()
	sc.planner.End(s, c, n, whole, time.Now())
}

// BufferLevel returns how long a flow's player can wait for chunk n. It is not above
// 0 for one that is starting, has jumped or has stalled.
func (sc *Scheduler) BufferLevel(s *Flow, n int) time.Duration {
	sc.mu.Lock()
	defer sc.mu.Unlock()
	return time.Until(s.deadline(min(n, s.timeline.Chunks())))
}

// Request queues the read of Planner.ReadFor.
func (sc *Scheduler) Request(s *Flow, c Timeline, first, want int) *Ticket {
	sc.lockFor(s.examinedByRead)
	defer sc.unlock()
	return sc.submitLocked(func(now time.Time) *Read { return sc.planner.ReadFor(s, c, first, want, now) })
}

// RequestBackground queues the read of a Planner.Background read that no one is
// waiting for.
func (sc *Scheduler) RequestBackground(d *Device, bytes int64) *Ticket {
	return sc.submit(func(now time.Time) *Read { return sc.planner.Background(d, bytes, false, now) })
}

func (sc *Scheduler) submit(read func(now time.Time) *Read) *Ticket {
	sc.mu.Lock()
	defer sc.mu.Unlock()
	return sc.submitLocked(read)
}

func (sc *Scheduler) submitLocked(read func(now time.Time) *Read) *Ticket {
	now := time.Now()
	t := &Ticket{Read: read(now), scheduler: sc, grant: make(chan struct{})}
	t.Start = func() { close(t.grant) }
	t.Device.Submit(t.Read, now)
	sc.dispatch(t.Device, now)
	return t
}
