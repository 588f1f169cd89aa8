package demo

import (
	"context"
	"math/rand/v2"
	"sync"
	"time"

	"origin/internal/clock"
	"origin/internal/load"
)

// MaxCrowd keeps a demonstration from becoming a load test.
const MaxCrowd = 500

const (
	// The crowd drifts in over arrivals, so that it spreads along the titles.
	arrivals = 30 * time.Second
	// A viewer who has left is replaced after rest.
	rest   = 2 * time.Second
	buffer = 12 * time.Second
)

// Crowd keeps about n viewers watching the demo titles until ctx ends. playlist
// returns the URL of a title.
func Crowd(ctx context.Context, n int, playlist func(key string) string) {
	var seats sync.WaitGroup
	for seat := range n {
		seats.Go(func() {
			for pause := arrivals * time.Duration(seat) / time.Duration(n); clock.Sleep(ctx, pause) == nil; pause = rest {
				watch(ctx, playlist)
			}
		})
	}
	seats.Wait()
}

// watch plays one title to its end.
func watch(ctx context.Context, playlist func(key string) string) {
	t := pick()
	// Run fails only on bad options. A viewer's troubles show in the console.
	_, _ = load.Run(ctx, load.Options{
		URLs: []string{playlist(t.key)}, Viewers: 1, Duration: t.length + buffer, Buffer: buffer, CMCD: true,
	})
}

// pick draws a title by its appeal.
func pick() title {
	var hat []title
	for _, t := range titles {
		for range t.appeal {
			hat = append(hat, t)
		}
	}
	return hat[rand.N(len(hat))]
}
