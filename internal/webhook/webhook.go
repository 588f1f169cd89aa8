// Package webhook tells a receiver what has become of titles, by the Standard Webhooks scheme.
//
// The catalogue reports that a key has changed in the archive, which begins a watch. The watcher
// looks at it until the title plays, has failed or is gone, and then queues an event. The sender
// posts each title's events in order. Watches and events are saved, so both go on after a restart.
//
// Every node of a cluster queues the events that it sees. A [Ledger] of the last event that was
// posted for each title is what lets only one of them through.
//
// The only lock is the queue's, and it is held alone.
package webhook

import (
	"context"
	"log/slog"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"origin/internal/archive"
	"origin/internal/catalog"
	"origin/internal/derive"
)

// Options configure a Notifier.
type Options struct {
	Endpoint Endpoint
	// Ledger is nil unless the node is one of a cluster.
	Ledger  Ledger
	State   string // the folder for the queue
	Log     *slog.Logger
	Metrics prometheus.Registerer
}

// A Notifier is safe for concurrent use. Without an endpoint it notes nothing and sends nothing.
type Notifier struct {
	queue   *queue
	journal *journal
	sender  *sender
	log     *slog.Logger
}

// Open loads the queue, and takes note of changes from then on. Nothing is sent until Start.
func Open(o Options) *Notifier {
	q := newQueue(o.Log)
	q.metrics = newMetrics(o.Metrics, q)
	if o.Ledger == nil {
		o.Ledger = localLedger{q}
	}
	n := &Notifier{
		queue: q, journal: openJournal(o.State, q, o.Log), log: o.Log,
		sender: &sender{queue: q, ledger: o.Ledger, client: newClient(), metrics: q.metrics, log: o.Log},
	}
	n.SetEndpoint(o.Endpoint)
	return n
}

// Start begins the background work. Call stop before closing the catalogue.
func (n *Notifier) Start(c *catalog.Catalog, jobs *derive.Jobs) (stop func() error) {
	ctx, cancel := context.WithCancel(context.Background())
	w := &watcher{queue: n.queue, catalog: c, jobs: jobs, log: n.log}
	var tasks sync.WaitGroup
	tasks.Go(func() { w.run(ctx) })
	tasks.Go(func() { n.sender.run(ctx) })
	tasks.Go(func() { n.journal.saveUntil(ctx) })
	return func() error {
		cancel()
		tasks.Wait()
		return nil
	}
}

// Close saves the queue. Call it once the catalogue has closed.
func (n *Notifier) Close() error {
	n.sender.client.CloseIdleConnections()
	n.journal.flush()
	return nil
}

// SetEndpoint replaces Options.Endpoint. If that changes it, the events that wait are tried at once.
func (n *Notifier) SetEndpoint(e Endpoint) { n.queue.setEndpoint(e, time.Now()) }

// Noticed is for [catalog.Options].
func (n *Notifier) Noticed(c catalog.Change) {
	now := time.Now()
	if !c.MayBeOld || n.queue.isRecent(c.Modified, now) {
		n.queue.addWatch(watch{Key: c.Key, Changed: !c.Unlisted, Known: c.Known, Files: c.Files, Modified: c.Modified}, now)
	}
}

// Made is for [derive.Options]. A track that a title needs may be what makes it ready.
func (n *Notifier) Made(source archive.Object, task derive.Task, profile string) {
	n.queue.addWatch(watch{Key: source.Key, Changed: task == derive.Compatibility, Tracks: []track{{task, profile}}}, time.Now())
}
