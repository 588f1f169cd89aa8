//go:build linux

package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"time"

	"golang.org/x/sync/errgroup"
)

// Where the bucket is in the cold and herd scenes.
const (
	bucketLatency   = 50 * time.Millisecond
	bucketBandwidth = 100_000_000
)

// misses is what the cold and herd scenes have in common: clients ask at once
// for the middle segment of a title that no one has played.
type misses struct {
	servers []*server
	segment span
	// lone is a first round with one client. It opens each server's connection
	// to the bucket, and shows what one viewer costs there.
	lone   []missSamples
	rounds []missSamples
}

// missSamples belong to one server.
type missSamples struct {
	milliseconds, reads, megabytes samples
}

func measureMisses(ctx context.Context, s *stage, clients int) (*misses, error) {
	keys, err := s.upload(1 + s.rounds)
	if err != nil {
		return nil, err
	}
	servers, err := s.startServers(ctx, anyCore, keys)
	if err != nil {
		return nil, err
	}
	s.bucket.SetLatency(bucketLatency)
	s.bucket.SetBandwidth(bucketBandwidth)

	m := &misses{servers: servers, lone: make([]missSamples, len(servers)), rounds: make([]missSamples, len(servers))}
	for round, key := range keys {
		titles, err := locateAll(ctx, servers, key)
		if err != nil {
			return nil, err
		}
		segments := titles[originAt].segments
		m.segment = segments[len(segments)/2]
		into, n := m.rounds, clients
		if round == 0 {
			into, n = m.lone, 1
		}
		for i := range inTurn(round, len(servers)) {
			if err := into[i].measure(ctx, s, titles[i], m.segment, n); err != nil {
				return nil, fmt.Errorf("%s: %w", servers[i].name, err)
			}
		}
	}
	return m, nil
}

// measure adds one sample.
func (m *missSamples) measure(ctx context.Context, s *stage, t title, segment span, clients int) error {
	if err := s.settle(ctx); err != nil {
		return err
	}
	s.bucket.ResetCounts()
	elapsed, err := rush(ctx, t, segment, clients)
	if err != nil {
		return err
	}
	if err := s.settle(ctx); err != nil {
		return err
	}
	counts := s.bucket.Counts()
	if counts.Bytes < segment.length*9/10 { // packaging changes a size by a few percent
		return fmt.Errorf("the cache was not cold: the bucket sent %d bytes for a segment of %d", counts.Bytes, segment.length)
	}
	m.milliseconds = append(m.milliseconds, elapsed.Seconds()*1e3)
	m.reads = append(m.reads, float64(counts.Reads))
	m.megabytes = append(m.megabytes, float64(counts.Bytes)/1e6)
	return nil
}

// rush returns how long it takes until the last client has the segment.
func rush(ctx context.Context, t title, segment span, clients int) (time.Duration, error) {
	bodies := make([][]byte, clients)
	for i := range bodies {
		bodies[i] = bytes.Repeat([]byte{0xff}, int(segment.length)) // written to, so that page faults are not timed
	}
	group, ctx := errgroup.WithContext(ctx)
	start := time.Now()
	for _, body := range bodies {
		group.Go(func() error { return t.fetch(ctx, body, segment.offset) })
	}
	if err := group.Wait(); err != nil {
		return 0, err
	}
	elapsed := time.Since(start)

	for _, body := range bodies[1:] {
		if !bytes.Equal(body, bodies[0]) {
			return 0, errors.New("the clients got different bytes")
		}
	}
	return elapsed, t.check(bodies[0], segment.offset)
}

func (m *misses) table() [][]string {
	rows := [][]string{{"", "ms", "range", "to nginx", "bucket reads", "bucket MB"}}
	for i, srv := range m.servers {
		r := m.rounds[i]
		rows = append(rows, []string{
			srv.name, r.milliseconds.format("%.0f"), r.milliseconds.spread("%.0f"),
			r.milliseconds.ratio(m.rounds[nginxAt].milliseconds), r.reads.format("%.0f"), r.megabytes.format("%.2f"),
		})
	}
	return rows
}

// timeRatio is the origin's time over nginx's.
func (m *misses) timeRatio() float64 {
	return m.rounds[originAt].milliseconds.median() / m.rounds[nginxAt].milliseconds.median()
}
