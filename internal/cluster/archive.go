package cluster

import (
	"context"
	"errors"
	"time"
)

// A node that has lost its link to the archive would keep viewers waiting for
// every timeout and retry, while others could fetch at once. So it declines what
// it does not have on disk. It stays an owner, as what it has is still good, and
// is all that there is if the archive is down for everyone.

const (
	probeEvery   = 250 * time.Millisecond
	probeTimeout = 1500 * time.Millisecond
	// probeKey need not exist: any answer shows that the link is up.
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
