package pfp

import (
	"math/bits"

	"origin/internal/tier/forecast"
)

const (
	// auditAfter is how many viewings a title must have been idle for to be audited.
	auditAfter = 512
	// auditDoubt is the prior: so many viewings are assumed to have matched the forecast.
	auditDoubt = 2
	// auditMemory is about how many periods an audit remembers.
	auditMemory = 256
)

// audit corrects the forecast for stored titles that have long been idle.
//
// The model weighs all viewings alike, so it fits popular titles best. But victims
// are chosen among idle ones, and there a slightly high weight on a long scale would
// keep a once popular title long after its demand has ended. So for each kind of
// title and length of idleness, actual viewings are compared with the forecast.
//
// Only repeat viewings count as time in which a title could have come back.
// A long scan would otherwise write off every title on the disk.
type audit struct {
	tallies [forecast.Kinds][24]tally // by kind, and by the logarithm of the idle time
	repeats uint64
}

type tally struct{ came, expected float64 }

// tallyOf returns the tally that a title counts in, or nil if it has not been idle for
// long enough. That must be long enough for several revaluations, which come in turn.
func (p *Policy) tallyOf(t *title) *tally {
	silence := p.model.Clock() - t.demand.At
	if silence < auditAfter || silence < uint64(p.round.Len()) {
		return nil
	}
	lengths := &p.audit.tallies[t.demand.Kind]
	return &lengths[min(bits.Len64(silence/auditAfter), len(lengths))-1]
}

// auditViewing records a viewing. Call it before the model counts that viewing.
func (p *Policy) auditViewing(t *title) {
	if c := p.tallyOf(t); c != nil && t.idle == nil {
		c.came++
	}
}

// rate returns the corrected forecast of a stored title, and adds to the audit the
// viewings that were expected of it since the last call.
func (p *Policy) rate(t *title) float64 {
	rate, since := p.model.Rate(&t.demand), p.audit.repeats-t.audited
	t.audited = p.audit.repeats
	c := p.tallyOf(t)
	if c == nil {
		return rate
	}
	c.expected += rate * float64(since)
	return rate * min((c.came+auditDoubt)/(c.expected+auditDoubt), 1)
}

func (a *audit) fade() {
	for kind := range a.tallies {
		for i := range a.tallies[kind] {
			c := &a.tallies[kind][i]
			c.came, c.expected = c.came*(1-1.0/auditMemory), c.expected*(1-1.0/auditMemory)
		}
	}
}
