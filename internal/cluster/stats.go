package cluster

import (
	"context"
	"slices"
	"sync"
	"time"

	"origin/internal/chunks"
	"origin/internal/cluster/owners"
	"origin/internal/stats"
)

const (
	statsRoute   = "stats"
	statsTimeout = 10 * time.Second
)

// CountsViewers reports whether this node is the one to count a title's plays and watch
// time. Every node follows every viewer, so any can, and another takes over in mid-play
// if it goes.
func (c *Cluster) CountsViewers(key string) bool { return c.members.view.Load().countsViewers(key) }

func (v *view) countsViewers(key string) bool {
	for _, i := range v.table.Rank(owners.Index(chunks.TitleOf(key))) {
		if v.nodes[i].KeepsStats {
			return i == v.self
		}
	}
	return true
}

// Stats returns the other nodes' rows, and the URLs of the nodes that gave none because
// they are down or of a release without statistics.
func (c *Cluster) Stats(ctx context.Context, q stats.Query) (rows []stats.Row, missing []string) {
	ctx, cancel := context.WithTimeout(ctx, statsTimeout)
	defer cancel()
	peers := c.members.peers() // with those that are draining or down
	responses, answered := make([][]wireRow, len(peers)), make([]bool, len(peers))
	var calls sync.WaitGroup
	for i, p := range peers {
		if p.member.Load().KeepsStats {
			calls.Go(func() {
				rows, err := call[[]wireRow](ctx, p, statsRoute, queryToWire(q))
				responses[i], answered[i] = rows, err == nil
			})
		}
	}
	calls.Wait()
	for i, p := range peers {
		if !answered[i] {
			missing = append(missing, p.url)
		}
	}
	for _, row := range slices.Concat(responses...) {
		rows = append(rows, rowFromWire(row))
	}
	return rows, missing
}

func (c *Cluster) serveStats(_ context.Context, req statsRequest) (rows []wireRow, _ error) {
	for _, row := range c.parts.Stats.Rows(queryFromWire(req)) {
		rows = append(rows, rowToWire(row))
	}
	return rows, nil
}
