package pfp

import (
	"math"

	"origin/internal/chunks"
)

const (
	// marks is the number of places in a stream at which viewers are counted.
	marks = 64
	// curveMemory is about how many viewings a curve remembers.
	curveMemory = 4096
	// curveDoubt is the prior: so many viewers are assumed to have watched to the end.
	// Without it, the first few to leave would make every title's ending worthless.
	curveDoubt = 4
)

// curve is the share of viewers who reach each part of a stream, learned from
// all titles. Mark i lies at (i/marks)² of the length, since most of those who
// leave do so early.
type curve struct {
	passed [marks]float64 // viewers, by mark
	// beyond[i] is the most viewers at any mark from i on. Viewers who skip
	// ahead therefore never make a later chunk worth more than an earlier one.
	beyond [marks]float64
}

// markFrom returns the first mark at or after the start of chunk n, which is
// marks if there is none.
func markFrom(n, of uint32) int {
	return int(math.Ceil(marks * math.Sqrt(float64(n)/float64(of))))
}

func (c *curve) reached(id chunks.ID) {
	for i, end := markFrom(id.N, id.Chunks), min(markFrom(id.N+1, id.Chunks), marks); i < end; i++ {
		c.passed[i]++
		c.lift(i)
	}
	if c.beyond[0] > curveMemory {
		for i := range marks {
			c.passed[i] /= 2
			c.beyond[i] /= 2
		}
	}
}

func (c *curve) lift(mark int) {
	for i := mark; i >= 0 && c.beyond[i] < c.passed[mark]; i-- {
		c.beyond[i] = c.passed[mark]
	}
}

// at returns the share of viewers who reach chunk n of a stream.
func (c *curve) at(n, of uint32) float64 {
	return (c.beyond[min(markFrom(n, of), marks-1)] + curveDoubt) / (c.beyond[0] + curveDoubt)
}
