package cluster

import (
	"context"
	"encoding/json"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"

	"origin/internal/webhook"
)

// Webhooks returns the ledger that all nodes share. Any node may post a title's event, so
// none depends on the title's owner.
func (c *Cluster) Webhooks() webhook.Ledger { return sharedLedger{&c.registry} }

type sharedLedger struct{ registry *registry }

// Update holds a title by a lease of its own. That of the session would keep a hold that could
// not be released, and could end in the middle of a request to the receiver.
func (l sharedLedger) Update(ctx context.Context, key string, change func(webhook.Last) webhook.Last) error {
	s, err := l.registry.current()
	if err != nil {
		return err
	}
	begin, cancel := context.WithTimeout(ctx, etcdTimeout)
	defer cancel()
	hold, err := s.client.Grant(begin, int64((webhook.Timeout + 3*etcdTimeout).Seconds()))
	if err != nil {
		return err
	}
	defer func() {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), etcdTimeout)
		defer cancel()
		_, _ = s.client.Revoke(ctx, hold.ID) // failing that, it expires
	}()

	posting, posted := s.prefix+postingFolder+key, s.prefix+postedFolder+key
	res, err := s.client.Txn(begin).If(clientv3.Compare(clientv3.CreateRevision(posting), "=", 0)).
		Then(clientv3.OpPut(posting, "", clientv3.WithLease(hold.ID)), clientv3.OpGet(posted)).Commit()
	if err != nil {
		return err
	}
	if !res.Succeeded {
		return webhook.ErrHeld
	}
	var last webhook.Last
	if stored := res.Responses[1].GetResponseRange().Kvs; len(stored) > 0 {
		_ = json.Unmarshal(stored[0].Value, &last) // what cannot be read counts as absent
	}
	if next := change(last); next.ID != last.ID {
		return s.putLast(context.WithoutCancel(ctx), posted, next) // even at shutdown, or another node would post it again
	}
	return nil
}

func (s *session) putLast(ctx context.Context, key string, last webhook.Last) error {
	ctx, cancel := context.WithTimeout(ctx, etcdTimeout)
	defer cancel()
	record, err := json.Marshal(last)
	if err != nil {
		return err
	}
	life, err := s.leaseUntil(ctx, time.Now().Add(commandTTL))
	if err == nil {
		_, err = s.client.Put(ctx, key, string(record), clientv3.WithLease(life))
	}
	return err
}
