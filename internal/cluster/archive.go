package cluster

import (
	"context"
	"errors"
	"time"
)

// A node that has lost its link to the archive would make viewers wait through
// every timeout and retry, while other nodes could fetch at once. So it declines
// ranges that it has not cached. It stays an owner: its cache is still valid, and
// is the only source if the archive is down for every node.

const (
	probeEvery   = 250 * time.Millisecond
	probeTimeout = 1500 * time.Millisecond
	// probeKey need not exist: any response shows that the link is up.
	probeKey = "origin-probe"
)

var errArchiveSilent = errors.New("the archive does not answer this node")

// watchArchive probes the archive if a read of it hangs, or the last probe did.
func (c *Cluster) watchArchive(ctx context.Context) {
	if c.archive.err() == nil && !c.Scheduler.Hanging(c.parts.Link) {
		return
	}
	ctx, cancel := context.WithTimeoutCause(ctx, probeTimeout, errArchiveSilent)
	defer cancel()
	_, _ = c.parts.Archive.Stat(ctx, probeKey)
	switch silent := errors.Is(context.Cause(ctx), errArchiveSilent); {
	case silent && c.archive.set(errArchiveSilent):
		c.Log.Warn("the archive does not answer; leaving what is not cached to the other nodes")
	case !silent && c.archive.set(nil):
		c.Log.Info("the archive answers again")
	}
}
