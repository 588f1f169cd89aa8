// Package slots staggers the starts of viewers, after Lee and Wong (2000).
//
// Viewers who start a striped title together ask one server after another as a
// herd. So the time in which a viewer goes once round the servers is cut into
// slots, and a newcomer starts in the next that is free. Each then keeps its
// distance from the others for as long as it plays.
//
// This is the policy: it does no I/O, holds no lock and takes the time as an
// argument.
package slots

import (
	"slices"
	"time"
)

// Round is the period of the schedule. It lasts Servers × Chunk.
type Round struct {
	Servers int
	Chunk   time.Duration // how long what one server sends at a time plays
	Slots   int           // for each server: the viewers that it can feed
}

// Slot returns how long a slot lasts.
func (r Round) Slot() time.Duration { return r.Chunk / time.Duration(r.Slots) }

// Phase is the time into the round at which a slot begins.
type Phase time.Duration

// Start is a free slot.
type Start struct {
	Phase   Phase
	Skipped int           // the slots that were taken before it
	Wait    time.Duration // until it begins; 0 if none was skipped
}

// Table holds the slots that are taken. It keeps them as phases, so they still
// count when the round is cut differently. The zero Table is empty.
type Table struct{ taken []Phase }

// Next returns the first free slot for a viewer whose first chunk is on a given
// server, or false if there is none within its patience.
//
// The paper's titles all begin on server 0. To begin on server k is to be where
// such a viewer is k chunks later.
func (t *Table) Next(r Round, server int, now time.Time, patience time.Duration) (Start, bool) {
	length, count := r.Slot(), r.Servers*r.Slots
	elapsed := time.Duration(now.UnixNano())
	current := int(elapsed/length%time.Duration(count)) + (r.Servers-server%r.Servers)*r.Slots
	for skipped := range count {
		s := Start{Phase: Phase(time.Duration((current+skipped)%count) * length), Skipped: skipped}
		if s.Wait = max(time.Duration(skipped)*length-elapsed%length, 0); s.Wait > patience {
			break
		}
		if i, _ := slices.BinarySearch(t.taken, s.Phase); i == len(t.taken) || t.taken[i] >= s.Phase+Phase(length) {
			return s, true
		}
	}
	return Start{}, false
}

// Take marks a slot as taken, if it is not already.
func (t *Table) Take(p Phase) {
	if i, found := slices.BinarySearch(t.taken, p); !found {
		t.taken = slices.Insert(t.taken, i, p)
	}
}

// Free undoes Take.
func (t *Table) Free(p Phase) {
	if i, found := slices.BinarySearch(t.taken, p); found {
		t.taken = slices.Delete(t.taken, i, i+1)
	}
}

// Len returns how many slots are taken.
func (t *Table) Len() int { return len(t.taken) }

// MeanWait returns how many slots a newcomer skips on average, if those that are
// taken lie at random.
func MeanWait(taken, slots int) float64 { return float64(taken) / float64(slots-taken+1) }
