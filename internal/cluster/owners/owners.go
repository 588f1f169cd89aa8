// Package owners says which node a chunk or an index belongs to, by weighted
// rendezvous hashing: every node draws a score for it, and the highest wins. A
// node's draws do not depend on who else there is, so a join or a loss moves
// only what that node wins.
//
// Nodes of different releases must agree, and disks are filled by the results,
// so the hashes here must not change.
package owners

import (
	"cmp"
	"math"
	"slices"

	"origin/internal/chunks"
)

// rawTogether is how many of a raw object's small chunks go to one node, so that
// a download still reads the archive in long requests.
const rawTogether = 8

// Node is a candidate. It owns in proportion to its weight, which is above 0.
type Node struct {
	ID     string
	Weight float64
}

// Key is something to be owned.
type Key uint64

// Chunk returns the key of a chunk. A new version of a title keeps its owners.
// Alternate audio has those of its main stream, since one read fills both.
func Chunk(id chunks.ID) Key {
	if id.OutputID == chunks.Raw {
		id.N /= rawTogether
	}
	return Key(mix(uint64(id.Title) ^ mix(uint64(id.OutputID.Main())<<32|uint64(id.N))))
}

// Index returns the key of a title's index.
func Index(title chunks.Title) Key { return Key(mix(^uint64(title))) }

// Table ranks a fixed set of nodes, which it names by their place in the list
// that it was made from. It is immutable.
type Table struct {
	seeds   []uint64
	weights []float64
	even    bool
}

// New returns the table of one or more nodes.
func New(nodes []Node) *Table {
	t := &Table{even: true}
	for _, n := range nodes {
		t.seeds, t.weights = append(t.seeds, uint64(chunks.TitleOf(n.ID))), append(t.weights, n.Weight)
		t.even = t.even && n.Weight == nodes[0].Weight
	}
	return t
}

// First returns a key's owner.
func (t *Table) First(k Key) (owner int) {
	best := math.Inf(-1)
	for node := range t.seeds {
		if score := t.score(node, k); score > best {
			owner, best = node, score
		}
	}
	return owner
}

// Rank returns all nodes, each being the key's owner if those before it are gone.
func (t *Table) Rank(k Key) []int {
	nodes, scores := make([]int, len(t.seeds)), make([]float64, len(t.seeds))
	for node := range nodes {
		nodes[node], scores[node] = node, t.score(node, k)
	}
	slices.SortStableFunc(nodes, func(a, b int) int { return cmp.Compare(scores[b], scores[a]) })
	return nodes
}

// score is minus the time of a race that a node runs at the speed of its weight.
// Such times are exponential, so each wins in proportion to its speed.
func (t *Table) score(node int, k Key) float64 {
	draw := (float64(mix(t.seeds[node]^uint64(k))>>12) + 0.5) / (1 << 52)
	if t.even {
		return draw // the same order, without the logarithm
	}
	return math.Log(draw) / t.weights[node]
}

// mix is the finalizer of SplitMix64.
func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
