//go:build linux

package main

import (
	"context"
	"fmt"
	"time"
)

// Where the bucket is in the cold and herd scenes.
const (
	bucketLatency   = 50 * time.Millisecond
	bucketBandwidth = 100_000_000
)

// nearLimit is how many times [misses.limit] the origin may take.
const nearLimit = 1.3

// misses is what the cold and herd scenes have in common: clients ask at once
// for the middle segment of a title that no one has played.
type misses struct {
	servers []*server
	segment span
	// lone is a first round with one client. It opens each server's connection
	// to the bucket, and shows what one viewer costs there.
	lone   []missSamples
	rounds [][]missSamples // for each kind of rush
}

// missSamples belong to one server.
type missSamples struct {
	milliseconds, reads, megabytes samples
	serverCPU, benchCPU            samples // in milliseconds
}

func measureMisses(ctx context.Context, s *stage, kinds ...rush) (*misses, error) {
	keys, err := s.upload(1 + s.rounds*len(kinds))
	if err != nil {
		return nil, err
	}
	servers, err := s.startServers(ctx, site{core: anyCore, keys: keys})
	if err != nil {
		return nil, err
	}
	s.bucket.SetLatency(bucketLatency)
	s.bucket.SetBandwidth(bucketBandwidth)

	m := &misses{servers: servers}
	if m.lone, err = m.measure(ctx, s, rush{keepers: 1}, keys[:1]); err != nil {
		return nil, err
	}
	for i, kind := range kinds {
		rounds, err := m.measure(ctx, s, kind, keys[1+i*s.rounds:][:s.rounds])
		if err != nil {
			return nil, err
		}
		m.rounds = append(m.rounds, rounds)
	}
	return m, nil
}

// measure plays a round on each key, and returns each server's samples.
func (m *misses) measure(ctx context.Context, s *stage, r rush, keys []string) ([]missSamples, error) {
	all := make([]missSamples, len(m.servers))
	for round, key := range keys {
		titles, err := locateAll(ctx, m.servers, key)
		if err != nil {
			return nil, err
		}
		segments := titles[originAt].segments
		m.segment = segments[len(segments)/2]
		if err := s.settle(ctx); err != nil {
			return nil, err
		}
		for i := range inTurn(round, len(m.servers)) {
			if err := all[i].add(ctx, s, r, m.servers[i], titles[i], m.segment); err != nil {
				return nil, fmt.Errorf("%s: %w", m.servers[i].name, err)
			}
		}
	}
	return all, nil
}

// add takes one sample. The bucket must be idle, and is left so.
func (m *missSamples) add(ctx context.Context, s *stage, r rush, srv *server, t title, segment span) error {
	s.bucket.ResetCounts()
	before, err := srv.process.cpu()
	if err != nil {
		return err
	}
	elapsed, cpu, err := r.run(ctx, t, segment)
	if err != nil {
		return err
	}
	after, err := srv.process.cpu()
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
	m.serverCPU = append(m.serverCPU, (after-before).Seconds()*1e3)
	m.benchCPU = append(m.benchCPU, cpu.Seconds()*1e3)
	m.reads = append(m.reads, float64(counts.Reads))
	m.megabytes = append(m.megabytes, float64(counts.Bytes)/1e6)
	return nil
}

// limit is one round trip to the bucket and the segment's transfer, in milliseconds.
func (m *misses) limit() float64 {
	return 1e3 * (bucketLatency.Seconds() + float64(m.segment.length)/bucketBandwidth)
}

func (m *misses) table(all []missSamples) [][]string {
	rows := [][]string{{"", "ms", "range", "to nginx", "server CPU ms", "bench CPU ms", "bucket reads", "bucket MB"}}
	for i, r := range all {
		rows = append(rows, []string{
			m.servers[i].name, r.milliseconds.format("%.0f"), r.milliseconds.spread("%.0f"), r.milliseconds.ratio(all[nginxAt].milliseconds),
			r.serverCPU.format("%.0f"), r.benchCPU.format("%.0f"), r.reads.format("%.0f"), r.megabytes.format("%.2f"),
		})
	}
	return rows
}

// timeRatio is the origin's time over nginx's.
func timeRatio(all []missSamples) float64 {
	return all[originAt].milliseconds.median() / all[nginxAt].milliseconds.median()
}
