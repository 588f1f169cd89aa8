package sched

import (
	"errors"
	"time"
)

// A link shows what it carries only when it is read. So while a newcomer is held
// for want of that knowledge, its first chunks are read with spare capacity. That
// costs it no time, as it then finds them in RAM.

const (
	// probeChunks is how many of a newcomer's chunks may be read before it is let in.
	// Those after the first follow when that has come, or after probeAgain.
	probeChunks, probeAgain = 4, time.Second
	// probeQueue is how many reads may wait for a device before no probe is added,
	// beyond one for each that is under way.
	probeQueue = 4
)

// ErrUnwanted ends a read that is Unwanted.
var ErrUnwanted = errors.New("the read was broken off")

// probe reads one rendition for a newcomer.
type probe struct {
	*Flow  // a best-effort reader, at the next chunk to read
	lack   lack
	chunks int       // that have been called for
	at     time.Time // when the first was
}

// chooseProbe has the lowest rendition probed for which a link may have room.
func (n *Newcomer) chooseProbe(now time.Time) {
	for _, o := range n.options {
		d := o.lack.device
		if o.lack.room != unsure || !d.mustProve() || d.meter.isConfirmed(now) && d.returning.at(now) == (demand{}) {
			continue
		}
		if n.probe == nil || n.probe.id != o.flow.id {
			s := BestEffort(o.flow.timeline)
			s.next, s.end, s.probesFor = o.flow.next, o.flow.end, n
			n.probe = &probe{Flow: s}
		}
		n.probe.lack = o.lack
		return
	}
	n.probe = nil
}

// probes returns the next reads for those who are held: first chunks before others.
// On a link whose limit is known, they are only for those who could be let in.
func (p *Planner) probes(now time.Time) (turns []Turn) {
	called := map[*Device]int{}
	for _, most := range []int{1, 2, probeChunks} {
		asked := map[*Device]demand{}
		for _, n := range p.held {
			pr := n.probe
			if pr == nil {
				continue
			}
			d := pr.lack.device
			if d.meter.isConfirmed(now) && !p.model.fitsBeside(d, d.needed.plus(asked[d]), pr.lack.demand, 1) {
				continue
			}
			if asked[d] = asked[d].plus(pr.lack.demand); most == 1 || pr.chunks > 0 && (pr.fetched || now.Sub(pr.at) >= probeAgain) {
				before := len(turns)
				turns = pr.call(turns, min(most-pr.chunks, probeQueue+len(d.running)-d.queues[spareQueue].Len()-called[d]), n.until, now)
				called[d] += len(turns) - before
			}
		}
	}
	return turns
}

// call adds the turns for up to count more chunks.
func (pr *probe) call(turns []Turn, count int, until, now time.Time) []Turn {
	for ; count > 0 && !pr.finished(); pr.next++ {
		if at := pr.timeline.Locate(pr.next); at.Device == pr.lack.device && !at.InRAM && !at.Elsewhere {
			turns = append(turns, Turn{Flow: pr.Flow, Timeline: pr.timeline, First: pr.next, Useless: until})
			if count, pr.chunks = count-1, pr.chunks+1; pr.chunks == 1 {
				pr.at = now
			}
		}
	}
	pr.fetched = pr.fetched || pr.chunks == 0 && pr.finished() // there is nothing to read
	return turns
}

// assumeRoom takes a link for as fast as a newcomer needs, if reading for it has
// shown no sign of a limit. A busy link can never show much more than is asked of
// it, and less is asked of it than is reserved. A limit that was once found stands
// until the link is at least half that busy: viewers may only have paused.
//
// If there are signs of a limit and nothing more will be learned in time, the link
// is taken for what it was last found to be.
func (m *model) assumeRoom(pr *probe, due bool, now time.Time) {
	l, d := pr.lack, pr.lack.device
	meter, returning := &d.meter, d.returning.at(now)
	asked := d.needed.plus(d.lent).plus(returning).plus(l.demand)
	needed := d.rate() * (m.peakUse(d, asked)/l.fraction + m.use(d, l.demand)/3) / d.ceiling()
	switch {
	case meter.isCalm(now) && (!meter.limited || needed <= d.rate() || returning == (demand{}) && 2*meter.delivered.proven(now) >= needed):
		meter.assume(needed, now)
	case (due || pr.chunks == 0) && now.Sub(meter.confirmed) < calmAfterLimit:
		meter.delivered.note(d.rate(), now)
	}
}

// Unwanted reports whether a read of which much is left had better be broken off. A
// probe is, if its newcomer has been refused or plays another rendition. A slice is,
// if the link has slowed so that it would be in the viewers' way for long.
func (r *Read) Unwanted(now time.Time) bool {
	switch {
	case r.Bytes-r.got <= SmallRead:
		return false
	case r.Slice:
		round := r.Device.sliceRound()
		return r.got > 0 && now.Sub(r.granted) > round && r.Device.timeFor(r.Bytes-r.got) > round
	case r.flow == nil || r.flow.probesFor == nil:
		return false
	}
	n := r.flow.probesFor
	return n.Err != nil || n.Flow != nil && !n.Flow.undecided && n.Flow.id != r.timeline
}
