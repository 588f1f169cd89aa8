package pfp

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// watchByRecency has viewings whose chance depends only on how many other titles
// have been viewed since, until LRU's lead is all but the greatest. Every fourth
// is of one of the films 0 to 4.
func (d *disk) watchByRecency(t *testing.T) {
	t.Helper()
	random := rand.New(rand.NewPCG(1, 1))
	var recent []int // the latest last
	for i := range 20_000 {
		title := 100 + i
		if at := len(recent) - 1 - random.IntN(2*d.size); at >= 0 && random.IntN(5) > 0 && len(recent)-at < d.size-5 {
			title = recent[at]
			recent = slices.Delete(recent, at, at+1)
		}
		recent = append(recent, title)
		d.watchWhole(title)
		if i%3 == 0 {
			d.watchWhole(i % 5)
		}
		if i > 2000 && d.shadow.lead > maxLead-1 {
			return
		}
	}
	t.Fatalf("LRU leads by only %v", d.shadow.lead)
}

// watchWhole views a title of one chunk.
func (d *disk) watchWhole(title int) {
	s := film(title)
	s.Chunks = 1
	d.watch(1, 1, s)
}

func TestAScanDisplacesNothingHotWhileLRULeads(t *testing.T) {
	d := newDisk(50)
	d.watchByRecency(t)
	for i := range 2000 {
		d.watchWhole(-1 - i)
	}
	for title := range 5 {
		s := film(title)
		s.Chunks = 1
		d.want(t, "a hot title", s, 1)
	}
}

func TestTrustReturnsWhenPopularityMattersAgain(t *testing.T) {
	d := newDisk(50)
	d.watchByRecency(t)
	random := rand.New(rand.NewPCG(2, 2))
	for range 3000 {
		d.watchWhole(-int(math.Pow(1000, random.Float64())))
	}
	if trust := d.shadow.trust(); trust < 1 {
		t.Errorf("the trust is %v", trust)
	}
	if d.shadow.kept.Len() > d.size+1 {
		t.Errorf("the shadow LRU keeps %d chunks for a disk of %d", d.shadow.kept.Len(), d.size)
	}
}

// The policy hears viewers reach a pinned title, but never that it is stored.
func TestAPinnedTitleIsNoWinForLRU(t *testing.T) {
	d := newDisk(2 * length)
	d.watch(1, length, film(1))
	d.watch(1, length, film(2))
	for range 10 {
		d.Viewed(film(3))
		for n := range length {
			d.Reached(film(3).Chunk(n))
		}
	}
	if d.shadow.lead > 0 {
		t.Errorf("LRU leads by %v", d.shadow.lead)
	}
}
