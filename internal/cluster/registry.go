package cluster

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"go.etcd.io/etcd/api/v3/mvccpb"
	clientv3 "go.etcd.io/etcd/client/v3"

	"origin/internal/clock"
	"origin/internal/cluster/pins"
)

// registry keeps this node registered in etcd, and passes what it reads there to
// the members, the slots and the command queue.
type registry struct {
	name       string // of the cluster
	members    *members
	heartbeats *heartbeats
	slots      *slotSet
	commands   *pins.Queue
	state      *stateStore
	log        *slog.Logger

	session atomic.Pointer[session] // nil while etcd is unreachable
	lastErr atomic.Pointer[error]   // why it is
	heard   atomic.Int64            // when the watch last responded, in Unix seconds

	fingerprint atomic.Pointer[Fingerprint] // of the settings in force
	reloaded    chan struct{}               // signals that it may have changed
	accepted    Fingerprint                 // with which this node last registered, unless excluded since; for run alone
}

var errWatchSilent = fmt.Errorf("the member that has the watch did not respond for %v", watchTimeout)

// current returns the session, or why there is none.
func (r *registry) current() (*session, error) {
	if err := r.members.exclusion(); err != nil {
		return nil, err
	}
	if s := r.session.Load(); s != nil {
		return s, nil
	}
	if err := r.lastErr.Load(); err != nil {
		return nil, *err
	}
	return nil, errors.New("etcd has not answered yet")
}

// run begins a session whenever there is none, until ctx ends. It calls tried once
// the first has begun or failed.
func (r *registry) run(ctx context.Context, etcd dialer, tried func()) {
	for {
		err := etcd.with(ctx, func(client *clientv3.Client) error { return r.runSession(ctx, client, tried) })
		if ctx.Err() != nil {
			return
		}
		if r.lastErr.Swap(&err) == nil {
			r.log.Warn("etcd is out of reach; going on with the nodes that are known", "etcd", etcd.Endpoints, "err", err)
		}
		tried()
		_ = clock.Sleep(ctx, rejoinPause) // the next attempt notices that ctx has ended
	}
}

// runSession runs one session, and returns why it ended.
func (r *registry) runSession(ctx context.Context, client *clientv3.Client, begun func()) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	s := &session{client: client, prefix: prefixOf(r.name)}
	defer s.revoke()
	all, err := s.begin(ctx)
	if err != nil {
		return err
	}
	alive, err := client.KeepAlive(ctx, s.lease)
	if err != nil {
		return err
	}
	r.takeAll(s, all)
	defer r.slots.unlist()
	if err := r.enrol(ctx, s); err != nil {
		return err
	}

	silence := time.AfterFunc(watchTimeout, func() { cancel(errWatchSilent) })
	defer silence.Stop()
	hear := func() {
		silence.Reset(watchTimeout)
		r.heard.Store(time.Now().Unix())
	}
	watching := clientv3.WithRequireLeader(ctx)
	// etcd reports no progress of a watch that starts at a revision yet to come, and an
	// excluded node has written nothing. So it starts at the last one that has been read.
	changes := client.Watch(watching, s.prefix, clientv3.WithPrefix(), clientv3.WithRev(s.seen))
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	hear()
	r.session.Store(s)
	defer r.session.Store(nil)
	r.lastErr.Store(nil)
	begun()

	for ask := time.Tick(progressEvery); err == nil; err = r.enrol(ctx, s) {
		select {
		case _, ok := <-alive:
			if !ok && ctx.Err() == nil {
				s.lease = clientv3.NoLease // it has expired, or etcd is unreachable
				return errors.New("the lease could not be renewed")
			}
		case batch, ok := <-changes:
			if !ok || batch.Err() != nil {
				return cmp.Or(context.Cause(ctx), errors.Join(errors.New("the watch ended"), batch.Err()))
			}
			hear()
			r.takeChanges(s, batch.Events)
		case <-ask:
			_ = client.RequestProgress(watching) // a failure shows as silence
		case <-r.reloaded:
		}
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
	}
	return err
}

func (r *registry) takeAll(s *session, all *clientv3.GetResponse) {
	for _, kv := range all.Kvs {
		if string(kv.Key) == s.prefix+epochKey {
			r.commands.Restart(string(kv.Value), all.Header.Revision)
		}
	}
	present := map[string]bool{}
	for _, kv := range all.Kvs {
		r.take(s, kv, true)
		present[string(kv.Key)] = true
	}
	for _, p := range r.members.peers() {
		if !present[s.prefix+nodesFolder+p.url] {
			r.members.unregister(p.url)
		}
	}
	r.members.updateView()
	s.seen = all.Header.Revision
	r.commands.Commit(s.seen)
	r.state.save()
}

func (r *registry) takeChanges(s *session, events []*clientv3.Event) {
	events = slices.DeleteFunc(events, func(e *clientv3.Event) bool { return e.Kv.ModRevision <= s.seen })
	var joined bool
	for _, e := range events {
		r.take(s, e.Kv, e.Type == clientv3.EventTypePut)
		joined = joined || strings.HasPrefix(string(e.Kv.Key), s.prefix+nodesFolder)
	}
	if len(events) > 0 {
		s.seen = events[len(events)-1].Kv.ModRevision
		r.commands.Commit(s.seen)
	}
	if joined {
		r.members.updateView()
		r.state.save()
	}
}

// take handles a key that was written or deleted. It ignores unknown keys, which a
// later release may have written.
func (r *registry) take(s *session, kv *mvccpb.KeyValue, present bool) {
	folder, name, _ := strings.Cut(strings.TrimPrefix(string(kv.Key), s.prefix), "/")
	switch folder += "/"; {
	case folder == slotsFolder:
		r.slots.list(name, present)
	case folder == nodesFolder && present:
		r.takeMember(s, name, kv.Value)
	case folder == nodesFolder:
		r.members.unregister(name)
	case folder == holdsFolder && present:
		var h pins.Hold
		if json.Unmarshal(kv.Value, &h) == nil {
			r.commands.StageHold(name, h)
		}
	case folder == purgesFolder && present:
		r.commands.StagePurge(name, kv.ModRevision)
	}
}

func (r *registry) takeMember(s *session, url string, record []byte) {
	var m Member
	switch {
	case json.Unmarshal(record, &m) != nil || m.URL != url || !m.valid():
		r.log.Warn("etcd holds a node that makes no sense; it is left out", "node", url)
	case url == r.members.self.URL && m.Instance != r.members.self.Instance:
		if s.registered != "" { // or else it is left from before a crash
			r.log.Error("another node has registered with this one's cluster.url; give each its own", "url", url)
		}
	default:
		if url != r.members.self.URL && r.members.find(url) == nil {
			r.log.Info("found a node", "node", url, "weight", m.Weight)
		}
		r.heartbeats.register(m)
	}
}
