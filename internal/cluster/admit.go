package cluster

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"origin/internal/clock"
	"origin/internal/sched"
	"origin/internal/stream"
)

const (
	reserveRoute  = "book"
	withdrawRoute = "withdraw"
	// findTimeout is how long a node may take to get a title's index. After that the
	// viewer is admitted anyway, and the node reserves at the first progress event.
	findTimeout = 2 * time.Second
	// withdrawable is how long a reservation can be withdrawn. It then expires.
	withdrawable = 10 * time.Second
)

// Admit is stream.Reader.Admit for a cluster. The viewer takes a start slot if
// the cluster is busy, and is offered the renditions for which every node has room
// for its part. Admit returns when the viewer should start.
func (c *Cluster) Admit(ctx context.Context, p stream.Player, want stream.Request) ([]bool, error) {
	v, first := c.members.view.Load(), want.Renditions[0].Stream
	slot, start := c.takeSlot(ctx, v, first, want.Start)
	req := reserveRequest{Number: rand.Uint64(), Stream: streamToWire(first.Name()), Player: playerToWire(p), Wait: time.Until(start), Start: want.Start, End: want.End}
	req.URLsSince = want.URLsSince
	for _, r := range want.Renditions {
		req.Renditions = append(req.Renditions, rendition{streamToWire(r.Stream.Name()), r.Bitrate})
	}
	if want.Audio != nil {
		req.Audio = new(streamToWire(want.Audio.Name()))
	}

	// A node that fails gives the zero response, which counts as consent: its chunks
	// will come from another node, and refusing would turn every viewer away.
	responses := make([]reserveResponse, len(v.nodes))
	var asking sync.WaitGroup
	asking.Go(func() {
		v.eachPeer(func(i int, p *peer) { responses[i], _ = call[reserveResponse](ctx, p, reserveRoute, req) })
	})
	viewer, err := c.reserve(ctx, want, req)
	asking.Wait()

	var offered []bool
	if err == nil {
		offered, err = agree(viewer.Offered, responses)
	}
	if err != nil {
		c.metrics.refused.Inc()
		c.slots.hold(slot, nil)
		c.withdraw(ctx, v, req.Number)
		return nil, err
	}
	c.metrics.admitted.Inc()
	c.slots.hold(slot, viewer.Flow)
	c.metrics.staggered.Observe(max(req.Wait, 0).Seconds())
	return offered, clock.Sleep(ctx, time.Until(start))
}

// agree returns the renditions that this node and all the others offer.
func agree(own []bool, responses []reserveResponse) ([]bool, error) {
	offered := slices.Clone(own)
	for _, resp := range responses {
		if resp.Full != "" {
			return nil, &sched.FullError{Cause: resp.Full}
		}
		for n := range min(len(offered), len(resp.Offered)) {
			offered[n] = offered[n] && resp.Offered[n]
		}
	}
	if !slices.Contains(offered, true) {
		return nil, &sched.FullError{Cause: "archive"}
	}
	return offered, nil
}

func (c *Cluster) serveReserve(ctx context.Context, req reserveRequest) (reserveResponse, error) {
	if len(req.Renditions) == 0 {
		req.Renditions = []rendition{{Stream: req.Stream}}
	}
	finding, cancel := context.WithTimeout(ctx, findTimeout)
	defer cancel()
	want := stream.Request{Start: req.Start, End: req.End, URLsSince: req.URLsSince}
	for _, r := range req.Renditions {
		s, err := c.parts.Reader.Find(finding, streamFromWire(r.Stream))
		if err != nil {
			return reserveResponse{}, err
		}
		want.Renditions = append(want.Renditions, stream.Rendition{Stream: new(s.Outline()), Bitrate: r.Bitrate})
	}
	if req.Audio != nil {
		s, err := c.parts.Reader.Find(finding, streamFromWire(*req.Audio))
		if err != nil {
			return reserveResponse{}, err
		}
		want.Audio = new(s.Outline())
	}
	viewer, err := c.reserve(ctx, want, req)
	if full, ok := errors.AsType[*sched.FullError](err); ok {
		return reserveResponse{Full: full.Cause}, nil
	} else if err != nil {
		return reserveResponse{}, err
	}
	return reserveResponse{Offered: viewer.Offered}, nil
}

// reserve holds capacity for a viewer until its start, which another node may
// delay. A reservation always lasts some seconds past the start.
func (c *Cluster) reserve(ctx context.Context, want stream.Request, req reserveRequest) (*stream.Reservation, error) {
	start := time.Now().Add(max(req.Wait, c.Scheduler.Hold()/2))
	viewer, err := c.parts.Reader.Reserve(ctx, playerFromWire(req.Player), want)
	if err != nil {
		return nil, err
	}
	c.Scheduler.Postpone(viewer.Flow, start)
	c.reservations.Store(req.Number, viewer)
	time.AfterFunc(withdrawable, func() { c.reservations.Delete(req.Number) })
	return viewer, nil
}

// withdraw frees the reservations of a refused viewer, so that a burst of
// refusals does not keep out viewers who would fit.
func (c *Cluster) withdraw(ctx context.Context, v *view, number uint64) {
	ctx = context.WithoutCancel(ctx)
	_, _ = c.serveWithdraw(ctx, number)                                                   // it cannot fail
	v.eachPeer(func(_ int, p *peer) { _, _ = call[bool](ctx, p, withdrawRoute, number) }) // on failure it expires
}

func (c *Cluster) serveWithdraw(_ context.Context, number uint64) (found bool, _ error) {
	viewer, found := c.reservations.LoadAndDelete(number)
	if found {
		c.parts.Reader.Withdraw(viewer.(*stream.Reservation))
	}
	return found, nil
}
