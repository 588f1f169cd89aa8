package cluster

import (
	"math/rand/v2"
	"slices"
	"strings"
	"sync"

	"origin/internal/chunks"
	"origin/internal/cluster/owners"
	"origin/internal/prefetch"
	"origin/internal/stream"
)

// view is the nodes that take requests, as this one sees them. If nodes' views
// differ, the only cost is extra archive reads.
type view struct {
	nodes  []node // at least one, in order of URL
	self   int    // -1 once this node has handed over
	weight float64
	table  *owners.Table
}

type node struct {
	Member
	peer *peer // nil for this node
}

func newView(nodes []node) *view {
	slices.SortFunc(nodes, func(a, b node) int { return strings.Compare(a.URL, b.URL) })
	v := &view{nodes: nodes, self: slices.IndexFunc(nodes, func(n node) bool { return n.peer == nil })}
	var candidates []owners.Node
	for _, n := range nodes {
		candidates, v.weight = append(candidates, owners.Node{ID: n.URL, Weight: n.Weight}), v.weight+n.Weight
	}
	v.table = owners.New(candidates)
	return v
}

// rank returns at most the first few of a key's owners.
func (v *view) rank(k owners.Key, few int) (nodes []node) {
	for _, i := range v.table.Rank(k)[:min(few, len(v.nodes))] {
		nodes = append(nodes, v.nodes[i])
	}
	return nodes
}

// eachPeer calls f concurrently for every other node, with its index in the view.
func (v *view) eachPeer(f func(i int, p *peer)) {
	var calls sync.WaitGroup
	for i, n := range v.nodes {
		if n.peer != nil {
			calls.Go(func() { f(i, n.peer) })
		}
	}
	calls.Wait()
}

// share returns the fraction of all chunks that a node owns, if it is in the view.
func (v *view) share(url string) float64 {
	if i := slices.IndexFunc(v.nodes, func(n node) bool { return n.URL == url }); i >= 0 {
		return v.nodes[i].Weight / v.weight
	}
	return 0
}

// Keeps makes a view a prefetch.Share.
func (v *view) Keeps(id chunks.ID) bool { return v.table.First(owners.Chunk(id)) == v.self }

// Share returns the chunks that are this node's to fetch ahead and to hold. A node
// that is draining keeps them, for when it returns.
func (c *Cluster) Share() prefetch.Share { return c.members.kept.Load() }

// Owns reports whether a chunk is this node's to send.
func (c *Cluster) Owns(id chunks.ID) bool {
	v := c.members.view.Load()
	if c.router.isHot(id.Title) {
		return slices.ContainsFunc(v.rank(owners.Chunk(id), 2), func(n node) bool { return n.peer == nil })
	}
	return v.Keeps(id)
}

// Egress returns the bytes that leave this node for each that a viewer plays. It
// sends its own chunks, and behind a fair load balancer relays its share of the rest.
func (c *Cluster) Egress() float64 {
	v := c.members.view.Load()
	own := v.share(c.Self.URL)
	if c.Direct {
		return own
	}
	return own + (1-own)/float64(len(v.nodes))
}

// Owner returns where a player should ask for a byte of a stream.
func (c *Cluster) Owner(s *stream.Stream, offset int64) (url string) {
	n, _, _ := s.ChunkAt(offset)
	return c.router.route(c.members.view.Load(), s.ID().Chunk(n))[0].DirectURL
}

// Other returns where a player can reach some other node, if there is one.
func (c *Cluster) Other() (url string, ok bool) {
	others := slices.DeleteFunc(slices.Clone(c.members.view.Load().nodes), func(n node) bool { return n.peer == nil })
	if len(others) == 0 {
		return "", false
	}
	return others[rand.IntN(len(others))].DirectURL, true
}

// HasConsole reports whether the pages from an origin are some node's console,
// whose player may be sent to any node.
func (c *Cluster) HasConsole(origin string) bool {
	origin = strings.Replace(origin, "//localhost:", "//127.0.0.1:", 1)
	return origin != "" && slices.ContainsFunc(c.members.view.Load().nodes, func(n node) bool { return n.Console == origin })
}
