package webhook

import (
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"origin/internal/config"
)

func open(t *testing.T, state string) *Notifier {
	t.Helper()
	return Open(Options{Endpoint: Endpoint{URL: "unused"}, State: state, Log: slog.New(slog.DiscardHandler), Metrics: prometheus.NewRegistry()})
}

func eventAt(kind, key, version string, at time.Time) event {
	return event{payload: payload{kind, at, data{Key: key, Version: version}}}
}

func TestTheSignatureMatchesThePublishedVector(t *testing.T) {
	e := Endpoint{Key: config.Webhooks{Secret: "whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw"}.Key()}
	got := e.sign("msg_p5jXN8AQM9LWM0D4loKWxJek", "1614265330", []byte(`{"test": 2432232314}`))
	if want := "v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE="; got != want {
		t.Errorf("got %s; want %s", got, want)
	}
}

func TestBackoffDoublesUpToAnHour(t *testing.T) {
	down := errors.New("down")
	for _, c := range []struct {
		failures int
		err      error
		want     time.Duration
	}{
		{1, down, time.Second},
		{4, down, 8 * time.Second},
		{200, down, time.Hour},
		{1, &refusalError{429, time.Minute}, time.Minute},
		{1, &refusalError{503, 99 * time.Hour}, time.Hour},
	} {
		if got := backoff(c.failures, c.err); got < c.want || got > c.want*5/4 {
			t.Errorf("after %d failures and %v: got %v; want %v", c.failures, c.err, got, c.want)
		}
	}
}

func TestRepeatsAndOvertakenEventsAreNoNews(t *testing.T) {
	now := time.Now()
	before, after := now.Add(-time.Second), now.Add(time.Second)
	last := Last{ID: "msg_1", Type: titleReady, Version: "b", Time: now}
	for _, c := range []struct {
		kind, version string
		at            time.Time
		want          bool
	}{
		{titleReady, "b", after, false},
		{titleReady, "a", before, false},
		{titleFailed, "b", before, false},
		{titleDeleted, "", before, false},
		{titleDerived, "a", before, false},
		{titleReady, "c", after, true},
		{titleDeleted, "", after, true},
		{titleDerived, "b", before, true},
	} {
		if e := eventAt(c.kind, "film", c.version, c.at); e.isNewsAfter(last) != c.want {
			t.Errorf("%+v: got the opposite", c)
		}
	}
}

func TestTheQueueIsBounded(t *testing.T) {
	q, now := open(t, t.TempDir()).queue, time.Now()
	var events []event
	for i := range maxKept + 1 {
		key := fmt.Sprint(i)
		q.addWatch(watch{Key: key}, now)
		q.setLast(key, Last{Time: now.Add(time.Duration(i))})
		events = append(events, eventAt(titleReady, key, "a", now))
	}
	q.endWatch(q.watches["0"], events, now)
	if b := q.backlog(now); b.watches != maxKept-1 || b.events != maxKept || len(q.posted) != maxKept || q.last("0") != (Last{}) {
		t.Errorf("it holds %+v, and a ledger of %d", b, len(q.posted))
	}
}

func TestAnOldEventIsGivenUp(t *testing.T) {
	n, now := open(t, t.TempDir()), time.Now()
	old := eventAt(titleReady, "film", "a", now.Add(-maxAge-time.Second))
	n.queue.restore(saved{Events: []event{old}})
	if !n.sender.attempt(t.Context(), old, Endpoint{}) || n.queue.backlog(now).events != 0 {
		t.Error("it is still queued")
	}
}

func TestVersion1OfTheJournalOpensAndADamagedOneIsEmpty(t *testing.T) {
	const v1 = `{"since":"2026-01-01T00:00:00Z",
		"watches":[{"key":"a","since":"2026-01-02T00:00:00Z","changed":true,"known":true,"files":["a/1.ts"],"tracks":[{"task":"ladder","profile":"p"}]}],
		"events":[{"type":"title.ready","timestamp":"2026-01-02T00:00:00Z","data":{"key":"b.ts","version":"1"},"id":"msg_1","failures":3,"due":"2026-01-02T00:00:08Z"}],
		"posted":{"c.ts":{"id":"msg_0","type":"title.deleted","time":"2026-01-01T00:00:00Z"}}}`
	load := func(content string) *queue {
		state := t.TempDir()
		if err := os.WriteFile(filepath.Join(state, "webhooks.v1.json"), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		return open(t, state).queue
	}
	q, now := load(v1), time.Date(2026, 1, 2, 0, 0, 0, 0, time.UTC)
	if e, _, wait := q.nextEvent(now); e.ID != "msg_1" || e.Failures != 3 || e.Data.Key != "b.ts" || wait != 8*time.Second {
		t.Errorf("got %+v in %v", e, wait)
	}
	if w, _ := q.nextWatch(now); !w.Changed || !w.Known || len(w.Files) != 1 || len(w.Tracks) != 1 || q.last("c.ts").ID != "msg_0" {
		t.Errorf("got %+v and %+v", w, q.posted)
	}
	if !q.isRecent(now, now) || q.isRecent(now, now.Add(maxAge)) || q.isRecent(q.since.Add(-time.Second), now) {
		t.Errorf("uploads are misjudged, with webhooks on since %v", q.since)
	}
	if b := load(v1[:200]).backlog(now); b != (backlog{}) {
		t.Errorf("a damaged file gave %+v", b)
	}
}
