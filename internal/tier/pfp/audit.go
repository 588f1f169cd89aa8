package pfp

import (
	"math/bits"

	"origin/internal/tier/forecast"
)

const (
	// auditAfter is the shortest silence, in viewings, that is audited.
	auditAfter = 512
	// auditDoubt is how many viewings are taken to have come as forecast.
	auditDoubt = 2
	// auditMemory is about how many periods an audit remembers.
	auditMemory = 256
)

// audit corrects the forecast for stored titles that have long been silent.
//
// The model learns from every viewing alike, so it fits busy titles best. But
// it is among silent ones that victims are chosen, and there a slight excess in
// a long scale's weight would keep a title that was once hot long after its
// end. So for each kind of title and length of silence, the viewings that came
// are compared with those that were forecast.
//
// Only repeat viewings count as time in which a title could have come back.
// A long scan would otherwise write off every title on the disk.
type audit struct {
	tallies [forecast.Kinds][24]tally // by kind, and by doublings of silence
	repeats uint64
}

type tally struct{ came, expected float64 }

// tallyOf returns where a title is counted, or nil if it is not silent enough.
// A title is only looked at now and then, which must be often within its silence.
func (p *Policy) tallyOf(t *title) *tally {
	silence := p.model.Clock() - t.demand.At
	if silence < auditAfter || silence < uint64(p.round.Len()) {
		return nil
	}
	lengths := &p.audit.tallies[t.demand.Kind]
	return &lengths[min(bits.Len64(silence/auditAfter), len(lengths))-1]
}

// auditViewing enters a viewing before the model hears of it.
func (p *Policy) auditViewing(t *title) {
	if t.demand.At > 0 {
		p.audit.repeats++
	}
	if c := p.tallyOf(t); c != nil && t.idle == nil {
		c.came++
	}
}

// rate returns the corrected forecast of a stored title, and enters in the audit
// what was expected of it since the last call.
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
