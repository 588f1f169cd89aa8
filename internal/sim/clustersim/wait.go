package clustersim

import (
	"math/rand/v2"
	"time"

	"origin/internal/cluster/slots"
)

// waitServers is the size of the paper's example.
const waitServers = 8

// Wait is how many taken slots a newcomer skips on average.
type Wait struct {
	Taken   int     `json:"taken"`
	Slots   int     `json:"slots"`
	Formula float64 `json:"formula"`
	// Scattered is simulated with the taken slots at random, as the formula assumes.
	Scattered float64 `json:"scattered"`
	// Settled is simulated with each newcomer keeping the slot that it found. That
	// is often the one behind a row of taken slots, so rows grow.
	Settled float64 `json:"settled"`
}

func (c Comparison) wait() Wait {
	w := Wait{Taken: c.viewers(waitServers), Slots: waitServers * c.Slots}
	w.Formula, w.Scattered, w.Settled = slots.MeanWait(w.Taken, w.Slots), c.meanSkipped(true), c.meanSkipped(false)
	return w
}

// meanSkipped lets viewers come at random times, and one at random leave for each.
// A slot must be left free, which the limits on Load and Slots see to.
func (c Comparison) meanSkipped(scatter bool) float64 {
	const newcomers = 100_000
	round, random := c.round(waitServers), rand.New(rand.NewPCG(c.Seed, waitStream))
	var table slots.Table
	arrive := func() slots.Start {
		now := time.Unix(0, random.Int64N(int64(waitServers*c.ChunkTime)))
		s, _ := table.Next(round, 0, now, forever)
		return s
	}
	var all []slots.Phase
	for _, slot := range random.Perm(waitServers * c.Slots) {
		all = append(all, slots.Phase(time.Duration(slot)*round.Slot()))
	}
	taken, free := all[:c.viewers(waitServers)], all[c.viewers(waitServers):]
	for _, p := range taken {
		table.Take(p)
	}

	skipped := 0
	for i := -20 * len(taken); i < newcomers; i++ { // below 0 it warms up
		s, leaver := arrive(), &taken[random.IntN(len(taken))]
		if i >= 0 {
			skipped += s.Skipped
		}
		if scatter {
			other := &free[random.IntN(len(free))]
			s.Phase, *other = *other, *leaver
		}
		table.Take(s.Phase)
		table.Free(*leaver)
		*leaver = s.Phase
	}
	return float64(skipped) / newcomers
}
