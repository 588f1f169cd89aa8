package cluster

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"

	"go.etcd.io/etcd/api/v3/mvccpb"
	clientv3 "go.etcd.io/etcd/client/v3"

	"origin/internal/clock"
)

// What etcd holds, in format 1, below /origin/v1/{cluster.name}/.
const (
	nodesFolder  = "nodes/"  // + URL: a Member, under its node's lease
	slotsFolder  = "slots/"  // + phase in nanoseconds: the URL of its node, under that one's lease
	holdsFolder  = "holds/"  // + key: a hold
	purgesFolder = "purges/" // + key: nothing; its revision is the order
	epochKey     = "epoch"   // random text, which tells this history of revisions from any other
)

func prefixOf(name string) string { return "/origin/v1/" + name + "/" }

const (
	// leaseSeconds is how soon a dead node's registration and slots go.
	leaseSeconds = 5
	rejoinPause  = 500 * time.Millisecond
)

// session is one unbroken stay in etcd: a lease, and a watch of all that it holds.
type session struct {
	client *clientv3.Client
	lease  clientv3.LeaseID
	prefix string
}

// stayRegistered begins a session whenever there is none, until Close. It calls tried
// once the first has begun or failed to.
func (c *Cluster) stayRegistered(etcd dialer, tried func()) {
	for {
		err := etcd.with(c.ctx, func(client *clientv3.Client) error { return c.runSession(client, tried) })
		if c.ctx.Err() != nil {
			return
		}
		if c.etcdErr.Swap(&err) == nil {
			c.Log.Warn("etcd is out of reach; going on with the nodes that are known", "etcd", etcd.Endpoints, "err", err)
		}
		tried()
		_ = clock.Sleep(c.ctx, rejoinPause) // the next attempt sees to Close
	}
}

// attend runs a session, and returns why it ended.
func (c *Cluster) runSession(client *clientv3.Client, begun func()) error {
	ctx, cancel := context.WithCancel(c.ctx)
	defer cancel()
	s := &session{client: client, prefix: prefixOf(c.Name)}
	defer s.revoke()
	all, err := s.begin(ctx, c.Self)
	if err != nil {
		return err
	}
	alive, err := client.KeepAlive(ctx, s.lease)
	if err != nil {
		return err
	}
	changes := client.Watch(clientv3.WithRequireLeader(ctx), s.prefix, clientv3.WithPrefix(), clientv3.WithRev(all.Header.Revision+1))

	c.takeAll(s, all)
	defer c.slots.unlist()
	c.session.Store(s)
	defer c.session.Store(nil)
	c.etcdErr.Store(nil)
	c.Log.Info("joined the cluster", "name", c.Name, "as", c.Self.URL, "nodes", len(c.view.Load().nodes))
	begun()

	for {
		select {
		case _, ok := <-alive:
			if !ok {
				s.lease = clientv3.NoLease // there is none to revoke, or no one to ask
				return errors.New("the lease could not be renewed")
			}
		case batch, ok := <-changes:
			if !ok || batch.Err() != nil {
				return errors.Join(errors.New("the watch ended"), batch.Err())
			}
			c.takeChanges(s, batch.Events)
		}
	}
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

func (c *Cluster) takeAll(s *session, all *clientv3.GetResponse) {
	for _, kv := range all.Kvs {
		if string(kv.Key) == s.prefix+epochKey {
			c.commands.restart(string(kv.Value), all.Header.Revision)
		}
	}
	present := map[string]bool{}
	for _, kv := range all.Kvs {
		c.take(s, kv, true)
		present[string(kv.Key)] = true
	}
	for _, p := range c.members.peers() {
		if !present[s.prefix+nodesFolder+p.url] {
			c.unregister(p.url)
		}
	}
	c.updateView()
	c.commands.upTo(all.Header.Revision)
	c.save()
}

func (c *Cluster) takeChanges(s *session, events []*clientv3.Event) {
	var joined bool
	for _, e := range events {
		c.take(s, e.Kv, e.Type == clientv3.EventTypePut)
		joined = joined || strings.HasPrefix(string(e.Kv.Key), s.prefix+nodesFolder)
	}
	if len(events) > 0 {
		c.commands.upTo(events[len(events)-1].Kv.ModRevision)
	}
	if joined {
		c.updateView()
		c.save()
	}
}

// take takes in a key that etcd has, or has lost. It passes over what it does not
// know, which a later release may have written.
func (c *Cluster) take(s *session, kv *mvccpb.KeyValue, present bool) {
	folder, name, _ := strings.Cut(strings.TrimPrefix(string(kv.Key), s.prefix), "/")
	switch folder += "/"; {
	case folder == slotsFolder:
		c.slots.list(name, present)
	case folder == nodesFolder && present:
		c.takeMember(name, kv.Value)
	case folder == nodesFolder:
		c.unregister(name)
	case folder == holdsFolder && present:
		var h hold
		if json.Unmarshal(kv.Value, &h) == nil {
			c.commands.hold(name, h)
		}
	case folder == purgesFolder && present:
		c.commands.purge(name, kv.ModRevision)
	}
}

func (c *Cluster) takeMember(url string, record []byte) {
	var m Member
	switch {
	case json.Unmarshal(record, &m) != nil || m.URL != url || !m.valid():
		c.Log.Warn("etcd holds a node that makes no sense; it is left out", "node", url)
	case url == c.Self.URL && m.Instance != c.Self.Instance:
		c.Log.Error("another node has registered with this one's cluster.url; give each its own", "url", url)
	default:
		if url != c.Self.URL && c.members.find(url) == nil {
			c.Log.Info("found a node", "node", url, "weight", m.Weight)
		}
		c.register(m)
	}
}
