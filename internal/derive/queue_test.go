package derive

import (
	"errors"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"testing"
	"time"
)

func mustAdd(t *testing.T, q *queue, key string, task Task, requested bool) {
	t.Helper()
	if _, err := q.add(jobID{key: key, task: task}, requested); err != nil {
		t.Fatal(err)
	}
}

func TestQueueTakesTheMostUrgentAndKeepsAWorkerFromLadders(t *testing.T) {
	q := newQueue(1)
	mustAdd(t, q, "upload", Ladder, true)
	mustAdd(t, q, "ladder", Ladder, false)
	mustAdd(t, q, "second ladder", Ladder, false)
	mustAdd(t, q, "upload", Compatibility, false)
	mustAdd(t, q, "watched", Compatibility, false)
	mustAdd(t, q, "watched", Compatibility, true)

	var order []string
	for range 3 {
		order = append(order, q.next(t.Context()).id.key)
	}
	if j, _ := q.pickLocked(); j != nil || !slices.Equal(order, []string{"watched", "upload", "ladder"}) {
		t.Errorf("the order is %q, and then %+v", order, j)
	}
}

func TestAFullQueueMakesWayOnlyForWhatIsMoreUrgent(t *testing.T) {
	q := newQueue(1)
	for i := range maxQueued {
		mustAdd(t, q, strconv.Itoa(i), Compatibility, false)
	}
	if _, err := q.add(jobID{key: "another", task: Compatibility}, false); !errors.Is(err, ErrBusy) {
		t.Errorf("one too many gave %v", err)
	}
	mustAdd(t, q, "watched", Compatibility, true)
	if ids := q.ids(); len(ids) != maxQueued || ids[0].key != "watched" || ids[1].key != "0" {
		t.Errorf("the queue has %d jobs, from %+v", len(ids), ids[:2])
	}
}

// The sample is what version 1 of the format holds. It must never be changed.
func TestStoredQueueStillOpens(t *testing.T) {
	const sample = `{"node":"a-1","jobs":[{"key":"film.mov","size":5,"etag":"abc","task":"ladder"}]}`
	for content, want := range map[string][]jobID{sample: {{"film.mov", "abc", 5, Ladder}}, sample[:40]: nil} {
		state, q := t.TempDir(), newQueue(1)
		if err := os.WriteFile(filepath.Join(state, "jobs.v1.json"), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		j := openJournal(state, q, slog.New(slog.DiscardHandler))
		if !slices.Equal(q.ids(), want) || j.node == "" || (j.node == "a-1") != (want != nil) {
			t.Errorf("%s gives the node %q and the jobs %+v", content, j.node, q.ids())
		}
	}
}

func TestBrowsersDoNotWaitForAJobForGood(t *testing.T) {
	if !(&job{added: time.Now()}).isYoung() || (&job{added: time.Now().Add(-withholdFor)}).isYoung() {
		t.Errorf("they do not wait for just %v", withholdFor)
	}
}
