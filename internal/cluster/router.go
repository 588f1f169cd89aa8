package cluster

import (
	"math/rand/v2"
	"sync/atomic"

	"origin/internal/chunks"
	"origin/internal/cluster/owners"
)

// A crowd that moves through one title together loads one owner at a time. Such
// a title's chunks get a second owner, at the price of being fetched twice.

// minHotViewers is the fewest viewers that make a title hot.
const minHotViewers = 64

// hotTitles is an immutable set.
type hotTitles map[chunks.Title]bool

// router chooses between the owners of a chunk.
type router struct {
	hot     atomic.Pointer[hotTitles]
	sending atomic.Int64 // ranges that this node's read path is sending
}

func (r *router) isHot(title chunks.Title) bool { return (*r.hot.Load())[title] }

func (r *router) findHot(watching map[string]int, nodes int) {
	r.hot.Store(new(r.hot.Load().next(watching, nodes)))
}

// next returns the titles with at least one node's share of all viewers. A title
// that is already hot stays hot down to half of that.
func (was hotTitles) next(watching map[string]int, nodes int) hotTitles {
	var all int
	for _, viewers := range watching {
		all += viewers
	}
	crowd, hot := max(all/nodes, minHotViewers), hotTitles{}
	for key, viewers := range watching {
		if 2*viewers < crowd || nodes == 1 {
			continue
		}
		if title := chunks.TitleOf(key); viewers >= crowd || was[title] {
			hot[title] = true
		}
	}
	return hot
}

// route returns the nodes to ask for a chunk, in order. Each of a hot title's two
// owners comes first in inverse proportion to its load. Always choosing the less busy
// would send every viewer there before a heartbeat reported the new load.
func (r *router) route(v *view, id chunks.ID) []node {
	nodes := v.rank(owners.Chunk(id), 2)
	if len(nodes) == 2 && r.isHot(id.Title) {
		if first, second := r.busyness(nodes[0]), r.busyness(nodes[1]); rand.Float64()*(first+second) < first {
			nodes[0], nodes[1] = nodes[1], nodes[0]
		}
	}
	return nodes
}

func (r *router) busyness(n node) float64 {
	sending := r.sending.Load()
	if n.peer != nil {
		sending = max(n.peer.load().Sending, n.peer.relaying.Load())
	}
	return float64(sending+1) / n.Weight
}
