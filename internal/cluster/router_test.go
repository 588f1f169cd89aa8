package cluster

import (
	"testing"

	"origin/internal/chunks"
)

func TestATitleIsHotFromANodesPartOfTheViewersDownToHalfOfThat(t *testing.T) {
	var hot hotTitles
	for _, c := range []struct {
		viewers, others int
		hot             bool
	}{{63, 0, false}, {240, 760, false}, {250, 750, true}, {125, 875, true}, {120, 880, false}, {200, 800, false}} {
		hot = hot.next(map[string]int{"film.ts": c.viewers, "other.ts": c.others}, 4)
		if hot[chunks.TitleOf("film.ts")] != c.hot {
			t.Errorf("with %d of %d viewers on 4 nodes, hot is %v", c.viewers, c.viewers+c.others, !c.hot)
		}
	}
}

func TestOfAHotTitlesOwnersTheLessBusyIsAskedMore(t *testing.T) {
	var r router
	busy, idle := new(peer), new(peer)
	busy.last.Store(&Load{Sending: 89})
	idle.last.Store(&Load{Sending: 9})
	v := newView([]node{{Member{URL: "a", Weight: 1}, busy}, {Member{URL: "b", Weight: 1}, idle}})
	r.hot.Store(&hotTitles{1: true})
	share := func(title chunks.Title) (ofBusy float64) {
		const requests = 20_000
		for n := range requests {
			if r.route(v, chunks.Stream{Title: title, OutputID: chunks.Packaged(1, 0)}.Chunk(n))[0].peer == busy {
				ofBusy += 1.0 / requests
			}
		}
		return ofBusy
	}
	if hot, other := share(1), share(2); hot < 0.08 || hot > 0.12 || other < 0.48 || other > 0.52 {
		t.Errorf("the node with 9 times the load gets %.2f of a hot title and %.2f of another", hot, other)
	}
}
