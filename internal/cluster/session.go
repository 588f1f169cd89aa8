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
	nodesFolder  = "nodes/"  // + URL: a Member, under its node's lease
	slotsFolder  = "slots/"  // + phase in nanoseconds: the URL of its node, under that one's lease
	holdsFolder  = "holds/"  // + key: a pins.Hold
	purgesFolder = "purges/" // + key: empty; its revision says when the purge was given
	epochKey     = "epoch"   // random text, which tells this history of revisions from any other
)

func prefixOf(name string) string { return "/origin/v1/" + name + "/" }

const (
	// leaseSeconds is how soon a dead node's registration and slots go.
	leaseSeconds = 5
	rejoinPause  = 500 * time.Millisecond
)

// session is one registration in etcd: a lease, and a watch of the cluster's keys.
type session struct {
	client *clientv3.Client
	lease  clientv3.LeaseID
	prefix string
}

// begin registers a node, and returns all that etcd holds.
func (s *session) begin(ctx context.Context, self Member) (*clientv3.GetResponse, error) {
	ctx, cancel := context.WithTimeout(ctx, etcdTimeout)
	defer cancel()
	lease, err := s.client.Grant(ctx, leaseSeconds)
	if err != nil {
		return nil, err
	}
	s.lease = lease.ID
	record, _ := json.Marshal(self) // its weight is finite
	if _, err := s.client.Put(ctx, s.prefix+nodesFolder+self.URL, string(record), clientv3.WithLease(s.lease)); err != nil {
		return nil, fmt.Errorf("register below %s: %w", s.prefix, err)
	}
	epoch := s.prefix + epochKey
	if _, err := s.client.Txn(ctx).If(absent(epoch)).Then(clientv3.OpPut(epoch, rand.Text())).Commit(); err != nil {
		return nil, err
	}
	return s.client.Get(ctx, s.prefix, clientv3.WithPrefix())
}

func absent(key string) clientv3.Cmp { return clientv3.Compare(clientv3.CreateRevision(key), "=", 0) }

func (s *session) revoke() {
	if s.lease != clientv3.NoLease {
		ctx, cancel := context.WithTimeout(context.Background(), time.Second)
		defer cancel()
		_, _ = s.client.Revoke(ctx, s.lease) // or else it expires
	}
}
