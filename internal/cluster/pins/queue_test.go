package pins

import (
	"errors"
	"testing"
)

func TestAPurgeIsAppliedOnceUnlessEtcdIsAnother(t *testing.T) {
	q := NewQueue(Mark{})
	session := func(etcd string, revision int64) (purged bool) {
		q.Restart(etcd, revision)
		q.StagePurge("a.ts", 5)
		q.Commit(revision)
		commands := q.next()
		q.done(commands)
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
	q := NewQueue(Mark{})
	full := errors.New("no room")
	q.tried("a.ts", Hold{Pinned: true}, full)
	q.tried("b.ts", Hold{Pinned: true}, full)
	q.StageHold("b.ts", Hold{})
	q.Commit(2)
	q.retry()
	if holds := q.next().holds; len(holds) != 2 || !holds["a.ts"].Pinned || holds["b.ts"].Pinned || !errors.Is(q.Failure("a.ts"), full) {
		t.Errorf("got %+v", holds)
	}
}
