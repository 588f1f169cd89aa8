package pfp

import (
	"hash/maphash"
	"math"

	"origin/internal/chunks"
	"origin/internal/tier/recency"
)

const (
	// maxLead bounds LRU's lead, in viewings. Each one halves the trust in the forecast.
	maxLead = 6
	// leastKept is the smallest factor by which a value is discounted. LRU evicts
	// every title in a scan, and the hot ones must outrank it all the same.
	leastKept = 0.25
	// maxLag bounds how far LRU can fall behind, and so what it must make up to lead.
	maxLag = 16
	// leadMemory is about how many viewings LRU's lead lasts.
	leadMemory = 16384
)

// shadowLRU simulates an LRU cache of as many chunks as are stored, and scores the
// reads that would have been a hit under only one of the two policies.
//
// Where only recency matters, every departure from LRU is an error of the
// forecast. So the further LRU leads, the less those departures are trusted:
// keeping a stream that LRU has let go, and declining a chunk to save a write.
type shadowLRU struct {
	room  int // in chunks
	seed  maphash.Seed
	kept  *recency.List[uint64, reading] // by a hash of the ID, which is a quarter of its size
	clock uint64                         // the model's, at the last reading
	lead  float64                        // in viewings
	doubt float64                        // 1 - trust
}

// reading is twice the model's clock when a chunk was last read, as far as that
// fits, with the bypassed flag in its lowest bit.
type reading uint32

// bypassed is set when the policy declines or drops the chunk. Absence alone does not
// count against the policy: the chunk may be pinned, or still being written.
const bypassed reading = 1

func newShadowLRU() shadowLRU {
	return shadowLRU{seed: maphash.MakeSeed(), kept: recency.New[uint64, reading]()}
}

func (r *shadowLRU) reached(id chunks.ID, stored bool, clock uint64) {
	for r.kept.Len() > r.room {
		oldest, _ := r.kept.Oldest()
		r.kept.Remove(oldest)
	}
	last, added := r.kept.Use(maphash.Comparable(r.seed, id))
	if added && stored {
		r.score(-1 / float64(id.Chunks))
	} else if *last&bypassed != 0 && !stored {
		r.score(1 / float64(id.Chunks))
	}
	r.clock, *last = clock, reading(2*clock)
}

func (r *shadowLRU) bypass(id chunks.ID) {
	if last := r.kept.Find(maphash.Comparable(r.seed, id)); last != nil {
		*last |= bypassed
	}
}

func (r *shadowLRU) score(viewings float64) {
	r.lead = min(max(r.lead+viewings, -maxLag), maxLead)
	r.doubt = 1 - math.Exp2(-max(r.lead, 0))
}

// fade decays LRU's lead, and is called at each viewing. A policy that imitates LRU
// can never beat it, so trust has to return with time.
func (r *shadowLRU) fade() {
	if r.lead > 0 {
		r.score(-r.lead / leadMemory)
	}
}

// trust is 1 unless LRU leads.
func (r *shadowLRU) trust() float64 { return 1 - r.doubt }

// discount returns the factor for the value of a stream that was last read at a given
// time on the model's clock. It is below 1 only if LRU leads and would have evicted it.
func (r *shadowLRU) discount(read uint64) float64 {
	if _, oldest := r.kept.Oldest(); r.doubt > 0 && r.clock-read > uint64(reading(2*r.clock)-oldest&^bypassed)/2 {
		return max(r.trust(), leastKept)
	}
	return 1
}
