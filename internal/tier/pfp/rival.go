package pfp

import (
	"container/list"
	"math"

	"origin/internal/runs"
)

const (
	// maxLead bounds LRU's lead in viewings, each of which halves the trust.
	maxLead = 6
	// leastKept is what the deepest distrust leaves of a value. LRU lets every
	// title go in a scan, and the hot ones must outrank it all the same.
	leastKept = 0.25
	// maxLag is how many viewings of past wins can excuse later losses.
	maxLag = 16
	// leadMemory is about how many viewings LRU's lead lasts.
	leadMemory = 16384
)

// rival follows what LRU would keep in as many runs as are stored, and scores
// the reads that only one of the two would have had on disk.
//
// Where only recency matters, every departure from LRU is an error of the
// forecast. So the further LRU leads, the less those departures are trusted:
// keeping a stream that LRU has let go, and declining a run to save a write.
type rival struct {
	room  int       // in runs
	order list.List // of *rivalRun, the longest unread first
	kept  map[runs.ID]*list.Element
	lead  float64 // in viewings
	doubt float64 // one less the trust
}

type rivalRun struct {
	id runs.ID
	at uint64 // the model's clock when it was last read
	// spurned is set when the policy declines or drops the run. Being absent is
	// not enough to count against it: the run may be pinned, or on its way.
	spurned bool
}

func (r *rival) reached(id runs.ID, stored bool, clock uint64) {
	for r.order.Len() > r.room {
		delete(r.kept, r.order.Remove(r.order.Front()).(*rivalRun).id)
	}
	e := r.kept[id]
	if e == nil {
		if stored {
			r.score(-1 / float64(id.Runs))
		}
		r.kept[id] = r.order.PushBack(&rivalRun{id: id, at: clock})
		return
	}
	run := e.Value.(*rivalRun)
	if run.spurned && !stored {
		r.score(1 / float64(id.Runs))
	}
	run.at, run.spurned = clock, false
	r.order.MoveToBack(e)
}

func (r *rival) spurn(id runs.ID) {
	if e := r.kept[id]; e != nil {
		e.Value.(*rivalRun).spurned = true
	}
}

func (r *rival) score(viewings float64) {
	r.lead = min(max(r.lead+viewings, -maxLag), maxLead)
	r.doubt = 1 - math.Exp2(-max(r.lead, 0))
}

// fade is called at each viewing. A policy that does as LRU does can win
// nothing back, so it has to be trusted again in time.
func (r *rival) fade() {
	if r.lead > 0 {
		r.score(-r.lead / leadMemory)
	}
}

// trust is 1 unless LRU leads.
func (r *rival) trust() float64 { return 1 - r.doubt }

// discount returns what is left of the value of a stream that was last read at
// some time on the model's clock.
func (r *rival) discount(read uint64) float64 {
	if oldest := r.order.Front(); r.doubt > 0 && read < oldest.Value.(*rivalRun).at {
		return max(r.trust(), leastKept)
	}
	return 1
}
