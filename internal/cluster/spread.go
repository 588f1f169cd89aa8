package cluster

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"

	"origin/internal/prefetch"
)

const (
	cacheRoute = "cache"
	// orderLife is how long a node can be away and still learn of a purge or of the
	// end of a pin. Pins themselves last.
	orderLife = 30 * 24 * time.Hour
	// obeyPatience is how long an operator waits for the nodes to act on an order.
	obeyPatience = 5 * time.Second
)

// Order is what an operator has done to a title on this node.
type Order int

// The orders.
const (
	Look  Order = iota // nothing
	Hold               // pinned it, warmed it or released it
	Purge              // which releases it too
)

// hold is how a title is to be kept. With neither field it is released.
type hold struct {
	Pinned bool      `json:"pinned,omitempty"`
	Until  time.Time `json:"until,omitzero"`
}

type cacheQuestion struct {
	Keys     []string
	Revision int64 // of the order that must have been obeyed
}

// Spread has the other nodes follow an order, and returns where the titles then
// stand on each. It goes by etcd, so that it also reaches those that are away.
func (c *Cluster) Spread(ctx context.Context, order Order, keys []string) ([]prefetch.Status, error) {
	q := cacheQuestion{Keys: keys}
	if order != Look {
		for _, key := range keys {
			var err error
			if q.Revision, err = c.publish(ctx, key, order == Purge); err != nil {
				return nil, fmt.Errorf("it is done on this node alone; repeat it when etcd is in reach: %w", err)
			}
		}
	}

	v := c.view.Load()
	answers := make([][]prefetch.Status, len(v.nodes))
	v.eachPeer(func(i int, p *peer) {
		statuses, err := ask[[]prefetch.Status](ctx, c, p, cacheRoute, q)
		if err != nil {
			statuses = []prefetch.Status{{Error: err.Error()}}
		}
		for _, s := range statuses {
			if s.Error != "" {
				s.Error = p.url + ": " + s.Error
			}
			answers[i] = append(answers[i], s)
		}
	})
	c.orders.await(ctx, q.Revision) // so that its echo undoes nothing that follows
	return slices.Concat(answers...), nil
}

// publish writes how this node holds a title, and returns the order's revision.
func (c *Cluster) publish(ctx context.Context, key string, purged bool) (int64, error) {
	s := c.session.Load()
	if s == nil {
		return 0, c.etcdTrouble()
	}
	ctx, cancel := context.WithTimeout(ctx, etcdPatience)
	defer cancel()
	status := c.parts.Fetcher.Status(key)
	lease := clientv3.NoLease
	if !status.Pinned || purged {
		granted, err := s.client.Grant(ctx, int64((max(time.Until(status.WarmUntil), 0) + orderLife).Seconds()))
		if err != nil {
			return 0, err
		}
		lease = granted.ID
	}
	var h hold
	ops := []clientv3.Op{clientv3.OpPut(s.prefix+purgesFolder+key, "", clientv3.WithLease(lease))}
	if !purged {
		h, ops = hold{Pinned: status.Pinned, Until: status.WarmUntil}, nil
	}
	record, err := json.Marshal(h)
	if err != nil {
		return 0, err
	}
	res, err := s.client.Txn(ctx).Then(append(ops, clientv3.OpPut(s.prefix+holdsFolder+key, string(record), clientv3.WithLease(lease)))...).Commit()
	if err != nil {
		return 0, err
	}
	return res.Header.Revision, nil
}

func (c *Cluster) etcdTrouble() error {
	if err := c.trouble.Load(); err != nil {
		return *err
	}
	return errors.New("etcd has not answered yet")
}

func (c *Cluster) answerCache(ctx context.Context, q cacheQuestion) (all []prefetch.Status, _ error) {
	obeyed := c.orders.await(ctx, q.Revision)
	for _, key := range q.Keys {
		s := c.parts.Fetcher.Status(key)
		if err := c.orders.failure(key); err != nil {
			s.Error = err.Error()
		} else if !obeyed {
			s.Error = "it has not had the order from etcd yet, and will follow it when it does"
		}
		all = append(all, s)
	}
	return all, nil
}
