package clustersim

import (
	"strconv"

	"origin/internal/chunks"
	"origin/internal/cluster/owners"
)

// Placement is how the chunks of a title are striped over the servers.
type Placement string

// The placements. In both, a title begins on the owner of its first chunk.
const (
	RoundRobin Placement = "round-robin" // each chunk on the next server, as in the paper
	Hashed     Placement = "hashed"      // each chunk on its owner, as the server does
)

// layout says where the chunks lie.
type layout struct {
	placement Placement
	servers   int
	titles    [][]uint16 // the server of each chunk; nil for a title that no one watches
}

func (c Comparison) layout(p Placement, servers int, audience []viewer) *layout {
	nodes := make([]owners.Node, servers)
	for i := range nodes {
		nodes[i] = owners.Node{ID: "node" + strconv.Itoa(i), Weight: 1}
	}
	table := owners.New(nodes)
	l := &layout{placement: p, servers: servers, titles: make([][]uint16, c.Titles)}
	for _, v := range audience {
		if l.titles[v.title] != nil {
			continue
		}
		stream, on := chunks.Stream{Title: chunks.TitleOf("title" + strconv.Itoa(v.title))}, make([]uint16, c.Chunks)
		for n := range on {
			if p == Hashed || n == 0 {
				on[n] = uint16(table.First(owners.Chunk(stream.Chunk(n))))
			} else {
				on[n] = (on[n-1] + 1) % uint16(servers)
			}
		}
		l.titles[v.title] = on
	}
	return l
}
