package cluster

import (
	"context"
	"log/slog"
	"testing"

	"github.com/prometheus/client_golang/prometheus"
	clientv3 "go.etcd.io/etcd/client/v3"

	"origin/internal/cluster/etcdtest"
)

// notingWatcher tells the revision at which a watch starts.
type notingWatcher struct {
	clientv3.Watcher
	start *int64
}

func (w notingWatcher) Watch(ctx context.Context, key string, options ...clientv3.OpOption) clientv3.WatchChan {
	*w.start = clientv3.OpGet(key, options...).Rev()
	return w.Watcher.Watch(ctx, key, options...)
}

// Recent releases of etcd report no progress of a watch that starts at a revision yet to come.
// Older ones, such as Debian's, hide the fault, so the test looks at the revision.
func TestAnExcludedNodeWatchesFromARevisionThatExists(t *testing.T) {
	t.Parallel()
	etcd, log := Etcd{Endpoints: []string{etcdtest.Start(t).URL}}, slog.New(slog.DiscardHandler)
	c, err := Open(Options{
		Etcd: etcd, Name: "test", Secret: "secret", Settings: Settings{"archive.url": {"ours"}},
		Self:  Member{URL: "http://own.invalid", DirectURL: "http://own.invalid", Weight: 1},
		State: t.TempDir(), Log: log, Metrics: prometheus.NewRegistry(),
	})
	if err != nil {
		t.Fatal(err)
	}
	_ = c.Close() // so that the test runs the only session, and no peer is called
	c.registry.accepted = ""
	dialer, err := etcd.dialer(log)
	if err != nil {
		t.Fatal(err)
	}

	ctx, end := context.WithCancel(t.Context())
	defer end()
	var start, last int64
	err = dialer.with(ctx, func(client *clientv3.Client) error {
		other := &session{client: client, prefix: prefixOf("test")}
		member := Member{URL: "http://other.invalid", DirectURL: "http://other.invalid", Weight: 1}
		member.Settings = Settings{"archive.url": {"theirs"}}.fingerprint("secret")
		if _, err := other.register(ctx, member, false); err != nil {
			return err
		}
		client.Watcher = notingWatcher{client.Watcher, &start}
		return c.registry.runSession(ctx, client, func() {
			last = c.registry.session.Load().seen
			end()
		})
	})
	if c.Excluded() == nil || start == 0 || start > last {
		t.Errorf("it watched from revision %d of %d, is excluded by %v, and ended with %v", start, last, c.Excluded(), err)
	}
}
