package cluster

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"

	"origin/internal/cluster/pins"
	"origin/internal/prefetch"
)

const (
	cacheRoute = "cache"
	// commandTTL is how long a node can be down and still learn of a purge or of the
	// end of a pin. Pins themselves do not expire.
	commandTTL = 30 * 24 * time.Hour
)

// Command is what an operator has done to a title on this node.
type Command int

// The commands.
const (
	Look  Command = iota // nothing
	Hold                 // pinned it, warmed it or released it
	Purge                // which releases it too
)

// Broadcast has the other nodes apply a command, and returns the titles' cache
// status on each. It goes through etcd, so that it also reaches nodes that are down.
func (c *Cluster) Broadcast(ctx context.Context, command Command, keys []string) ([]prefetch.Status, error) {
	req := cacheRequest{Keys: keys}
	if command != Look {
		var err error
		for _, key := range keys {
			if err == nil {
				req.Revision, err = c.registry.publish(ctx, key, pins.HoldOf(c.parts.Fetcher.Status(key)), command == Purge)
			}
			if err != nil {
				c.commands.KeepUnsent(key, command == Purge)
			}
		}
		if err != nil {
			c.state.save()
			return nil, fmt.Errorf("it is done on this node alone, and the others will follow when etcd is in reach: %w", err)
		}
	}

	v := c.members.view.Load()
	responses := make([][]prefetch.Status, len(v.nodes))
	v.eachPeer(func(i int, p *peer) {
		statuses, err := call[[]wireCacheStatus](ctx, p, cacheRoute, req)
		if err != nil {
			statuses = []wireCacheStatus{{Error: err.Error()}}
		}
		for _, s := range statuses {
			if s.Error != "" {
				s.Error = p.url + ": " + s.Error
			}
			responses[i] = append(responses[i], cacheStatusFromWire(s))
		}
	})
	c.commands.Await(ctx, req.Revision) // or the command, read back from etcd, could undo a later one
	return slices.Concat(responses...), nil
}

func (c *Cluster) serveCache(ctx context.Context, req cacheRequest) (all []wireCacheStatus, _ error) {
	applied := c.commands.Await(ctx, req.Revision)
	for _, key := range req.Keys {
		s := c.parts.Fetcher.Status(key)
		if err := c.commands.Failure(key); err != nil {
			s.Error = err.Error()
		} else if !applied {
			s.Error = "it has not had the order from etcd yet, and will follow it when it does"
		}
		all = append(all, cacheStatusToWire(s))
	}
	return all, nil
}

// publish writes a title's hold and any purge to etcd, and returns their revision.
func (r *registry) publish(ctx context.Context, key string, h pins.Hold, purged bool) (int64, error) {
	s, err := r.current()
	if err != nil {
		return 0, err
	}
	ctx, cancel := context.WithTimeout(ctx, etcdTimeout)
	defer cancel()
	record, err := json.Marshal(h)
	if err != nil {
		return 0, err
	}
	life := clientv3.NoLease
	if purged || !h.Pinned {
		if life, err = s.leaseUntil(ctx, time.Now().Add(max(time.Until(h.Until), 0)+commandTTL)); err != nil {
			return 0, err
		}
	}
	expiring := clientv3.WithLease(life)
	ops := []clientv3.Op{clientv3.OpPut(s.prefix+holdsFolder+key, string(record), expiring)}
	if h.Pinned {
		ops[0] = clientv3.OpPut(s.prefix+holdsFolder+key, string(record))
	}
	if purged {
		ops = append(ops, clientv3.OpPut(s.prefix+purgesFolder+key, "", expiring))
	}
	res, err := s.client.Txn(ctx).Then(ops...).Commit()
	if err != nil {
		return 0, err
	}
	return res.Header.Revision, nil
}
