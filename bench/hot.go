//go:build linux

package main

import (
	"context"
	"fmt"
	"math/rand/v2"
)

// hot measures the CPU that a server spends on each GB it sends from its cache.
func hot(ctx context.Context, s *stage) error {
	return measureHits(ctx, s, "Hot", nil, hitTargets{large: 1, small: 1.4})
}

// hitTargets are how many times nginx's CPU the origin may spend, by size of range.
type hitTargets struct{ large, small float64 }

func measureHits(ctx context.Context, s *stage, name string, secured *certificate, targets hitTargets) error {
	serverCore, loadCore, err := twoCores()
	if err != nil {
		return err
	}
	keys, err := s.upload(1)
	if err != nil {
		return err
	}
	servers, err := s.startServers(ctx, site{core: serverCore, keys: keys, certificate: secured})
	if err != nil {
		return err
	}
	titles, err := locateAll(ctx, servers, keys[0])
	if err != nil {
		return err
	}
	segments := titles[originAt].segments
	size := min(segments[len(segments)-1].end(), int64(len(s.film.content)))

	for _, c := range []struct {
		name   string
		length int64
		target float64
	}{
		{"2 MB", 2_000_000, targets.large},
		{"72 kB", 72_000, targets.small},
	} {
		h := hotScene{stage: s, servers: servers, titles: titles, loadCore: loadCore, spans: scatter(size, c.length)}
		cost, rate, err := h.measure(ctx)
		if err != nil {
			return err
		}
		s.report.heading("%s: %s ranges, %d connections, one core", name, c.name, connections)
		rows := [][]string{{"", "CPU s/GB", "range", "to nginx", "GB/s"}}
		for i, srv := range servers {
			rows = append(rows, []string{
				srv.name, cost[i].format("%.3f"), cost[i].spread("%.3f"), cost[i].ratio(cost[nginxAt]), rate[i].format("%.2f"),
			})
		}
		s.report.table(rows)
		s.report.atMost(name+": CPU per byte at "+c.name+", to nginx's", cost[originAt].median()/cost[nginxAt].median(), c.target)
	}
	return nil
}

// scatter returns ranges all over a title, the same on every run. They favour
// neither the origin's blocks nor nginx's slices.
func scatter(size, length int64) []span {
	random := rand.New(rand.NewPCG(1, 1))
	spans := make([]span, 101) // prime, so that no connection keeps to a few of them
	for i := range spans {
		spans[i] = span{random.Int64N(size - length), length}
	}
	return spans
}

// A hotScene is the hot scene at one size of range.
type hotScene struct {
	*stage

	servers  []*server
	titles   []title
	loadCore core
	spans    []span
}

// measure returns each server's CPU seconds per GB, and its GB per second.
func (h hotScene) measure(ctx context.Context) (cost, rate []samples, err error) {
	if err := h.verify(ctx); err != nil { // which fills the caches
		return nil, nil, err
	}
	if err := h.settle(ctx); err != nil {
		return nil, nil, err
	}
	h.bucket.ResetCounts()

	cost, rate = make([]samples, len(h.servers)), make([]samples, len(h.servers))
	for round := range h.rounds {
		for i := range inTurn(round, len(h.servers)) {
			c, r, err := h.round(ctx, i)
			if err != nil {
				return nil, nil, fmt.Errorf("%s: %w", h.servers[i].name, err)
			}
			cost[i], rate[i] = append(cost[i], c), append(rate[i], r)
		}
	}
	return cost, rate, h.verify(ctx)
}

func (h hotScene) round(ctx context.Context, i int) (cost, rate float64, err error) {
	before, err := h.servers[i].process.cpu()
	if err != nil {
		return 0, 0, err
	}
	l, err := h.runWrk(ctx, h.loadCore, h.titles[i].url, h.spans)
	if err != nil {
		return 0, 0, err
	}
	after, err := h.servers[i].process.cpu()
	if err != nil {
		return 0, 0, err
	}
	if reads := h.bucket.Counts().Reads; reads > 0 {
		return 0, 0, fmt.Errorf("the cache was not hot: the bucket was read %d times", reads)
	}
	gigabytes := float64(l.bytes) / 1e9
	return (after - before).Seconds() / gigabytes, gigabytes / (float64(l.microseconds) / 1e6), nil
}

func (h hotScene) verify(ctx context.Context) error {
	for i, t := range h.titles {
		if err := t.verify(ctx, h.spans); err != nil {
			return fmt.Errorf("%s: %w", h.servers[i].name, err)
		}
	}
	return nil
}
