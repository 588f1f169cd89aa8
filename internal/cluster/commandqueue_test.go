package cluster

import (
	"errors"
	"testing"
)

func TestAPurgeIsAppliedOnceUnlessEtcdIsAnother(t *testing.T) {
	b := newCommandQueue(mark{})
	session := func(etcd string, revision int64) (purged bool) {
		b.restart(etcd, revision)
		b.purge("a.ts", 5)
		b.upTo(revision)
		commands := b.next()
		b.done(commands)
		return commands.purges["a.ts"]
	}
	for i, c := range []struct {
		etcd     string
		revision int64
		purged   bool
	}{{"A", 9, true}, {"A", 12, false}, {"A", 6, true}, {"B", 20, true}, {"B", 20, false}} {
		if got := session(c.etcd, c.revision); got != c.purged {
			t.Errorf("session %d: purged is %v", i, got)
		}
	}
}

func TestAHoldThatFailedIsTriedAgainUnlessOneHasComeSince(t *testing.T) {
	b := newCommandQueue(mark{})
	full := errors.New("no room")
	b.tried("a.ts", hold{Pinned: true}, full)
	b.tried("b.ts", hold{Pinned: true}, full)
	b.hold("b.ts", hold{})
	b.upTo(2)
	b.retry()
	if holds := b.next().holds; len(holds) != 2 || !holds["a.ts"].Pinned || holds["b.ts"].Pinned || !errors.Is(b.failure("a.ts"), full) {
		t.Errorf("got %+v", holds)
	}
}
