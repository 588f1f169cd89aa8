package archivetest

import (
	"math/rand/v2"
	"time"
)

// A latency is the range of times to a response's first byte. Its owner locks it.
type latency struct {
	least, most time.Duration
	random      *rand.Rand
}

func (l latency) draw() time.Duration {
	if l.most <= l.least {
		return l.least
	}
	return l.least + time.Duration(l.random.Int64N(int64(l.most-l.least)))
}
