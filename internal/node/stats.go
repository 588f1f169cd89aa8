package node

import (
	"time"

	"origin/internal/session"
	"origin/internal/stats"
)

// addUsage adds what the read path has seen to the statistics, so that those of a cluster's
// nodes add up: each counts the bytes that it has sent, and one counts a title's viewers.
func (n *Node) addUsage(key string, u session.Usage) {
	if !u.Played {
		if _, isTitle := n.catalog.Record(key); !isTitle {
			return
		}
	}
	if n.cluster != nil && !n.cluster.CountsViewers(key) {
		u.Counts = stats.Counts{Bytes: u.Bytes}
	}
	n.stats.Add(key, time.Now(), u.Counts)
}
