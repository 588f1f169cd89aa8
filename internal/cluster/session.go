package cluster

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
)

// What etcd holds, in format 1, below /origin/v1/{cluster.name}/.
const (
	nodesFolder   = "nodes/"   // + URL: a Member, under its node's lease
	slotsFolder   = "slots/"   // + phase in nanoseconds: the URL of its node, under that one's lease
	holdsFolder   = "holds/"   // + key: a pins.Hold
	postedFolder  = "posted/"  // + key: a webhook.Last
	postingFolder = "posting/" // + key: empty, under a short lease, while a node posts a webhook
	purgesFolder  = "purges/"  // + key: empty; its revision says when the purge was given
	epochKey      = "epoch"    // random text, which tells this history of revisions from any other
)

func prefixOf(name string) string { return "/origin/v1/" + name + "/" }

const (
	// leaseSeconds is how soon a dead node's registration and slots go.
	leaseSeconds = 5
	rejoinPause  = 500 * time.Millisecond
	// A watch is asked for its progress every progressEvery, and given up after watchTimeout of
	// silence. A lease proves nothing about it, as the two may be with different members.
	progressEvery = time.Second
	watchTimeout  = 4 * time.Second
)

// session is one registration in etcd: a lease, and a watch of the cluster's keys.
type session struct {
	client *clientv3.Client
	lease  clientv3.LeaseID
	prefix string

	// Only the registry's goroutine uses these.
	seen       int64       // the revision up to which the keys have been read
	registered Fingerprint // of this node's record; empty while there is none
}

// begin takes a lease, and returns all that etcd holds.
func (s *session) begin(ctx context.Context) (*clientv3.GetResponse, error) {
	ctx, cancel := context.WithTimeout(ctx, etcdTimeout)
	defer cancel()
	lease, err := s.client.Grant(ctx, leaseSeconds)
	if err != nil {
		return nil, err
	}
	s.lease = lease.ID
	epoch := s.prefix + epochKey
	if _, err := s.client.Txn(ctx).If(absent(epoch)).Then(clientv3.OpPut(epoch, rand.Text())).Commit(); err != nil {
		return nil, fmt.Errorf("register below %s: %w", s.prefix, err)
	}
	return s.client.Get(ctx, s.prefix, clientv3.WithPrefix())
}

// register writes this node's record. If exclusive, it does so only if no record has been written
// that the session has not seen, so that two nodes which disagree cannot both get in.
func (s *session) register(ctx context.Context, self Member, exclusive bool) (done bool, _ error) {
	var conditions []clientv3.Cmp
	if exclusive {
		conditions = append(conditions, clientv3.Compare(clientv3.ModRevision(s.prefix+nodesFolder), "<", s.seen+1).WithPrefix())
	}
	record, _ := json.Marshal(self) // its weight is finite
	res, err := s.client.Txn(ctx).If(conditions...).
		Then(clientv3.OpPut(s.prefix+nodesFolder+self.URL, string(record), clientv3.WithLease(s.lease))).Commit()
	if err != nil {
		return false, fmt.Errorf("register below %s: %w", s.prefix, err)
	}
	if res.Succeeded {
		s.registered = self.Settings
	}
	return res.Succeeded, nil
}

func (s *session) unregister(ctx context.Context, url string) (err error) {
	if s.registered != "" {
		s.registered = ""
		_, err = s.client.Delete(ctx, s.prefix+nodesFolder+url)
	}
	return err
}

func absent(key string) clientv3.Cmp { return clientv3.Compare(clientv3.CreateRevision(key), "=", 0) }

func (s *session) revoke() {
	if s.lease != clientv3.NoLease {
		ctx, cancel := context.WithTimeout(context.Background(), time.Second)
		defer cancel()
		_, _ = s.client.Revoke(ctx, s.lease) // or else it expires
	}
}
