//go:build linux

package main

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"sync/atomic"
	"time"

	"origin/internal/clock"
)

// A bandwidthLog samples what an origin takes its link to the archive to carry.
type bandwidthLog struct {
	admin atomic.Value // the URL of the admin listener, which a restart changes
}

func (l *bandwidthLog) follow(admin string) { l.admin.Store(admin) }

// sample returns the present figure. An origin that is restarting gives none.
func (l *bandwidthLog) sample(ctx context.Context) (bytesPerSecond float64, ok bool) {
	metrics, _ := get(ctx, fmt.Sprint(l.admin.Load(), "/metrics"))
	text := find(string(metrics), `\norigin_device_bandwidth_bytes_per_second\{device="archive"\} (\S+)`)
	value, err := strconv.ParseFloat(text, 64)
	return value, err == nil
}

// record takes samples until stop is called.
func (l *bandwidthLog) record(ctx context.Context) (stop func() bandwidths) {
	ctx, cancel := context.WithCancel(ctx)
	done := make(chan bandwidths)
	go func() {
		var seen bandwidths
		clock.Every(ctx, 500*time.Millisecond, func() {
			if value, ok := l.sample(ctx); ok {
				seen = append(seen, value)
			}
		})
		done <- seen
	}()
	return func() bandwidths {
		cancel()
		return <-done
	}
}

// bandwidths are in bytes a second, in order of time. Zero means no limit found.
type bandwidths []float64

func (b bandwidths) String() string {
	found := slices.DeleteFunc(slices.Clone(b), func(value float64) bool { return value == 0 })
	if len(found) == 0 {
		return fmt.Sprintf("no bandwidth was learned in %d samples", len(b))
	}
	return fmt.Sprintf("learned bandwidth: lowest %.2f, highest %.2f, last %.2f MB/s; none in %d of %d samples",
		slices.Min(found)/1e6, slices.Max(found)/1e6, b[len(b)-1]/1e6, len(b)-len(found), len(b))
}
