//go:build linux

package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"syscall"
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
		hits, err := h.measure(ctx)
		if err != nil {
			return err
		}
		s.report.heading("%s: %s ranges, %d connections, one core", name, c.name, connections)
		rows := [][]string{{"", "CPU s/GB", "range", "to nginx", "with wrk's", "to nginx", "GB/s"}}
		nginx := hits[nginxAt]
		for i, srv := range servers {
			f := hits[i]
			rows = append(rows, []string{
				srv.name, f.cost.format("%.3f"), f.cost.spread("%.3f"), f.cost.ratio(nginx.cost),
				f.withClient.format("%.3f"), f.withClient.ratio(nginx.withClient), f.rate.format("%.2f"),
			})
		}
		s.report.table(rows)
		s.report.atMost(name+": CPU per byte at "+c.name+", to nginx's", hits[originAt].cost.median()/nginx.cost.median(), c.target)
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

// hitFigures are what the rounds show of one server.
type hitFigures struct {
	cost samples // its CPU seconds per GB
	// withClient adds wrk's. On loopback, TCP's work falls to whichever of the two
	// sets it off, so only the sum shows whether any was saved.
	withClient samples
	rate       samples // GB per second
}

func (h hotScene) measure(ctx context.Context) ([]hitFigures, error) {
	if err := h.verify(ctx); err != nil { // which fills the caches
		return nil, err
	}
	if err := h.settle(ctx); err != nil {
		return nil, err
	}
	h.bucket.ResetCounts()

	figures := make([]hitFigures, len(h.servers))
	for round := range h.rounds {
		for i := range inTurn(round, len(h.servers)) {
			if err := h.round(ctx, i, &figures[i]); err != nil {
				return nil, fmt.Errorf("%s: %w", h.servers[i].name, err)
			}
		}
	}
	return figures, h.verify(ctx)
}

// round loads server i, and adds a sample to each of its figures.
func (h hotScene) round(ctx context.Context, i int, f *hitFigures) error {
	before, err := h.servers[i].process.cpu()
	if err != nil {
		return err
	}
	ended := usedCPU(syscall.RUSAGE_CHILDREN) // which leaves out the servers, as they still run
	l, err := h.runWrk(ctx, h.loadCore, h.titles[i].url, h.spans)
	if err != nil {
		return err
	}
	client := usedCPU(syscall.RUSAGE_CHILDREN) - ended
	after, err := h.servers[i].process.cpu()
	if err != nil {
		return err
	}
	if reads := h.bucket.Counts().Reads; reads > 0 {
		return fmt.Errorf("the cache was not hot: the bucket was read %d times", reads)
	}
	gigabytes := float64(l.bytes) / 1e9
	f.cost = append(f.cost, (after-before).Seconds()/gigabytes)
	f.withClient = append(f.withClient, (after-before+client).Seconds()/gigabytes)
	f.rate = append(f.rate, gigabytes/(float64(l.microseconds)/1e6))
	return nil
}

func (h hotScene) verify(ctx context.Context) error {
	for i, t := range h.titles {
		if err := t.verify(ctx, h.spans); err != nil {
			return fmt.Errorf("%s: %w", h.servers[i].name, err)
		}
	}
	return nil
}
