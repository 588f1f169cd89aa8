package cluster

import (
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"sync"
	"time"

	"origin/internal/clock"
	"origin/internal/sched"
	"origin/internal/stream"
)

const (
	bookRoute     = "book"
	withdrawRoute = "withdraw"
	// findPatience is how long a node may take to get a title's index before a
	// viewer is let in without it. It then books when it hears of the viewer.
	findPatience = 2 * time.Second
	// withdrawable is how long a booking can be withdrawn. It then lapses by itself.
	withdrawable = 10 * time.Second
)

type bookQuestion struct {
	Number uint64
	Stream stream.Name
	Player stream.Player
	Wait   time.Duration // until the viewer starts
}

type bookAnswer struct {
	Full string // the cause of a refusal
}

// Admit is stream.Reader.Admit for a cluster. The viewer takes a start slot if
// the cluster is busy, and is let in if every node has room for its part. Admit
// returns when the viewer should start.
func (c *Cluster) Admit(ctx context.Context, p stream.Player, s *stream.Stream) error {
	v := c.view.Load()
	slot, start := c.takeSlot(ctx, v, s)
	q := bookQuestion{Number: rand.Uint64(), Stream: s.Name(), Player: p, Wait: time.Until(start)}

	refusals := make([]error, len(v.nodes))
	var asking sync.WaitGroup
	asking.Go(func() { v.eachPeer(func(i int, p *peer) { refusals[i] = c.bookAt(ctx, p, q) }) })
	viewer, err := c.book(ctx, s, q)
	asking.Wait()

	if err := cmp.Or(err, cmp.Or(refusals...)); err != nil {
		c.metrics.refused.Inc()
		c.slots.hold(slot, nil)
		c.withdraw(ctx, v, q.Number)
		return err
	}
	c.metrics.admitted.Inc()
	c.slots.hold(slot, viewer.Stream)
	c.metrics.staggered.Observe(max(q.Wait, 0).Seconds())
	return clock.Sleep(ctx, time.Until(start))
}

// bookAt returns only a refusal. The runs of a node that cannot say will come
// from another, and it is better to let a viewer in than to turn all away.
func (c *Cluster) bookAt(ctx context.Context, p *peer, q bookQuestion) error {
	a, err := ask[bookAnswer](ctx, c, p, bookRoute, q)
	if err == nil && a.Full != "" {
		return &sched.FullError{Cause: a.Full}
	}
	return nil
}

func (c *Cluster) answerBook(ctx context.Context, q bookQuestion) (bookAnswer, error) {
	finding, cancel := context.WithTimeout(ctx, findPatience)
	defer cancel()
	s, err := c.parts.Reader.Find(finding, q.Stream)
	if err == nil {
		_, err = c.book(ctx, s, q)
	}
	if full, ok := errors.AsType[*sched.FullError](err); ok {
		return bookAnswer{Full: full.Cause}, nil
	}
	return bookAnswer{}, err
}

func (c *Cluster) book(ctx context.Context, s *stream.Stream, q bookQuestion) (*stream.Booking, error) {
	start := time.Now().Add(q.Wait)
	viewer, err := c.parts.Reader.Book(ctx, q.Player, s)
	if err != nil {
		return nil, err
	}
	c.Scheduler.Postpone(viewer.Stream, start)
	c.bookings.Store(q.Number, viewer)
	time.AfterFunc(withdrawable, func() { c.bookings.Delete(q.Number) })
	return viewer, nil
}

// withdraw frees what was booked for a viewer who has been refused, so that a
// crowd at the door does not keep out those who would fit.
func (c *Cluster) withdraw(ctx context.Context, v *view, number uint64) {
	ctx = context.WithoutCancel(ctx)
	_, _ = c.answerWithdraw(ctx, number)                                                    // it cannot fail
	v.eachPeer(func(_ int, p *peer) { _, _ = ask[bool](ctx, c, p, withdrawRoute, number) }) // or else it lapses
}

func (c *Cluster) answerWithdraw(_ context.Context, number uint64) (found bool, _ error) {
	viewer, found := c.bookings.LoadAndDelete(number)
	if found {
		c.parts.Reader.Withdraw(viewer.(*stream.Booking))
	}
	return found, nil
}
