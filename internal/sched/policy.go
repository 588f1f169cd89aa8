package sched

import "time"

// Policy says how many blocks a flow reads in its turn.
type Policy string

const (
	// Proportional gives each flow the blocks that it plays in one cycle.
	Proportional Policy = "proportional"
	// RoundRobin gives every flow as many blocks as the fastest one needs.
	RoundRobin Policy = "round-robin"
)

// Kind describes flows whose blocks are all alike.
type Kind struct {
	BlockBytes float64
	BlockTime  time.Duration
}

// WorstCase returns how many flows a device is sure to carry, in any mix of
// the given kinds, if cycles may be long enough to make seeks negligible. These
// are the paper's equations 3 and 8.
func (p Policy) WorstCase(bandwidth float64, kinds ...Kind) int {
	var rate float64
	for _, k := range kinds {
		rate = max(rate, k.BlockBytes/p.blockTime(k, kinds).Seconds())
	}
	return int(bandwidth / rate)
}

// SmallestCycle returns the shortest cycle in which a device can give these
// flows their turns, from the continuity inequality
//
//	n·seek + Σ k(i)·size(i) / bandwidth ≤ min k(i)·duration(i)
//
// or false if there is none. Unlike the paper it charges the first block too,
// since today's GOPs take far longer to transfer than a seek can hide.
func (p Policy) SmallestCycle(bandwidth float64, seek time.Duration, streams []Kind) (time.Duration, bool) {
	var use float64
	for _, k := range streams {
		use += k.BlockBytes / p.blockTime(k, streams).Seconds() / bandwidth
	}
	if use >= 1 {
		return 0, false
	}
	return seconds(float64(len(streams)) * seek.Seconds() / (1 - use)), true
}

// blockTime is how often the device must read one block for a stream.
func (p Policy) blockTime(k Kind, all []Kind) time.Duration {
	t := k.BlockTime
	if p == RoundRobin {
		for _, other := range all {
			t = min(t, other.BlockTime)
		}
	}
	return t
}
