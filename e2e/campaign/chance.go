//go:build linux

package campaign

import (
	"context"
	"math/rand/v2"
	"slices"
	"time"

	"origin/internal/clock"
)

// fork returns a generator for another goroutine, so that however much that draws,
// the seed still decides what is drawn here.
func fork(rng *rand.Rand) *rand.Rand { return rand.New(rand.NewPCG(rng.Uint64(), rng.Uint64())) }

func pick[T any](rng *rand.Rand, from []T) T { return from[rng.IntN(len(from))] }

func shuffled[T any](rng *rand.Rand, items []T) []T {
	items = slices.Clone(items)
	rng.Shuffle(len(items), func(i, j int) { items[i], items[j] = items[j], items[i] })
	return items
}

func between(rng *rand.Rand, least, most time.Duration) time.Duration {
	return least + time.Duration(rng.Int64N(int64(most-least)))
}

// sleep reports false if ctx has ended.
func sleep(ctx context.Context, d time.Duration) bool { return clock.Sleep(ctx, d) == nil }
