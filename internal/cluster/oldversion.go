package cluster

import (
	"context"
	"time"

	"origin/internal/archive"
	"origin/internal/catalog"
	"origin/internal/chunks"
	"origin/internal/cluster/owners"
)

const (
	oldVersionRoute = "old-version"
	// oldLenders is how many nodes are asked for an old version. Every node that is up learns
	// of each viewing by heartbeat, so the first as a rule has it.
	oldLenders = 4
	// oldLoanTimeout bounds the wait for each, as a player is waiting.
	oldLoanTimeout = 2 * time.Second
)

// BorrowOld implements catalog.Peers.
func (c *Cluster) BorrowOld(ctx context.Context, key, version string) (catalog.OldVersion, bool) {
	for _, n := range c.members.view.Load().rank(owners.Index(chunks.TitleOf(key)), oldLenders) {
		if n.peer == nil {
			continue
		}
		ctx, cancel := context.WithTimeout(ctx, oldLoanTimeout)
		v, err := call[oldVersionResponse](ctx, n.peer, oldVersionRoute, oldVersionRequest{key, version})
		if cancel(); err == nil && v.Index != nil { // a release without the route refuses
			c.metrics.borrowed.Inc()
			o := archive.Object{Key: v.Key, Size: v.Size, ETag: v.ETag, Modified: v.Modified, VersionID: v.VersionID}
			return catalog.OldVersion{Object: o, Index: v.Index, Left: v.Left}, true
		}
	}
	return catalog.OldVersion{}, false
}

func (c *Cluster) serveOldVersion(ctx context.Context, req oldVersionRequest) (oldVersionResponse, error) {
	v, _ := c.parts.Catalog.LendOld(ctx, req.Key, req.Version)
	o := v.Object
	return oldVersionResponse{Key: o.Key, Size: o.Size, ETag: o.ETag, Modified: o.Modified, VersionID: o.VersionID, Index: v.Index, Left: v.Left}, nil
}
