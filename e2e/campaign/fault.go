//go:build linux

package campaign

import (
	"math/rand/v2"
	"time"
)

// A fault strikes, lasts for about a step, and undoes what an outside cause would
// undo. Damage to files stays.
type fault struct {
	name   string
	strike func(*step)
}

// A step is one fault's view of the rig while it strikes.
type step struct {
	*rig
	rng    *rand.Rand
	length time.Duration
}

// last lets the fault last.
func (s *step) last() { sleep(s.ctx, s.length) }

// repeat calls f at least once, and then at intervals for as long as the fault lasts.
func (s *step) repeat(every time.Duration, f func()) {
	for end := time.Now().Add(s.length); ; {
		if f(); !sleep(s.ctx, every) || time.Now().After(end) {
			return
		}
	}
}

// churn replaces an object, which gives the origin something to read and to store.
func (s *step) churn() {
	o := pick(s.rng, s.library.changing)
	s.events.printf("  replace %s", o.key)
	s.library.replace(o)
}
