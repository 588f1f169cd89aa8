package stream

import (
	"slices"
	"sort"

	"origin/internal/packager"
	"origin/internal/sched"
)

// newFetch claims the chunks of [first, end) up to the first that is cached or on
// its way, or that RAM has no room to hold until it is wanted. If that leaves
// none, it ends the ticket and returns nil. Otherwise it also claims the chunks of
// other streams that the same read can fill.
func (r *Reader) newFetch(ticket *sched.Ticket, s *Stream, first, end int) *fetch {
	f := &fetch{Reader: r, stream: s, source: r.sourceOf(s), ticket: ticket}
	if f.claimAll(first, end); len(f.fillers) == 0 {
		ticket.Done()
		return nil
	}
	return f
}

func (f *fetch) claimAll(first, end int) {
	s := f.stream
	var siblings []packager.Output
	// A spill claims no siblings, as it asks the disk about each chunk, which is too slow
	// to do under the lock.
	if joint, ok := s.Muxer.(packager.JointMuxer); ok && !f.ticket.Spill {
		siblings = joint.Siblings(&s.Output)
	}
	if len(siblings) > 0 {
		// A player asks for video and audio at once. If each request claimed only its own
		// chunks, the archive would be read twice.
		f.claiming.Lock()
		defer f.claiming.Unlock()
	}

	own := &filler{fetch: f, stream: s}
	for n := first; n < end && (n == first || s.SizeOf(n) <= f.pool.RoomAhead()); n++ {
		if !own.claim(n) {
			break
		}
	}
	if len(own.empty) == 0 {
		return
	}
	f.wanted, f.fillers = own.empty, []*filler{own}
	for _, output := range siblings {
		other := &filler{fetch: f, stream: new(newStream(s.object, s.version, output, output.Spec.OutputID()))}
		if other.claimBeside(s, first, first+len(own.empty)); len(other.empty) > 0 {
			f.fillers = append(f.fillers, other)
		}
	}
	slices.SortFunc(f.fillers, func(a, b *filler) int { return a.stream.Spec.Stream - b.stream.Spec.Stream })
	for _, later := range f.fillers[1:] {
		later.stages = true
	}
}

// claim adds chunk n, unless it is cached or on its way.
func (w *filler) claim(n int) bool {
	f, id := w.fetch, w.stream.id.Chunk(n)
	b := f.pool.Claim(id, w.stream.SizeOf(n), w.stream.TimeBefore(n))
	if b == nil {
		return false
	}
	// A chunk reaches the disk before it leaves RAM. Looking at the disk after
	// claiming RAM therefore cannot miss one that was moving.
	if f.tier.Has(id) && (!f.ticket.Spill || !f.tier.Cold(id)) {
		b.Fail(errLookAgain)
		return false
	}
	w.empty = append(w.empty, b)
	return true
}

// claimBeside adds neighbouring chunks that are made from the same blocks as chunks
// [first, end) of another stream, and that no other node is to send instead.
func (w *filler) claimBeside(read *Stream, first, end int) {
	s, part := w.stream, w.fetch.part
	from, to := read.BlocksBefore(first), read.BlocksBefore(end)
	ownsRead := part != nil && part.Owns(read.id.Chunk(first))
	n := sort.Search(s.Count(), func(n int) bool { return s.BlocksBefore(n) >= from })
	for ; n < s.Count() && s.BlocksBefore(n+1) <= to; n++ {
		elsewhere := ownsRead && !part.Owns(s.id.Chunk(n))
		if (elsewhere || !w.claim(n)) && len(w.empty) > 0 {
			break
		}
	}
	for _, b := range w.empty {
		b.Unasked()
	}
}
