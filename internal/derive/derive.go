// Package derive runs the background jobs that make tracks with ffmpeg: those that a title
// needs to play in browsers, and the rungs of a bitrate ladder.
//
// A job is one task for one version of a source. Jobs decides which are wanted, a queue
// holds them across restarts, and a runner claims each in the store and has an encoder do
// it. The store is the only record of what has been done, so every node of a cluster sees
// the same, and deleting it only means that the work is done again.
//
// Each lock is held alone.
package derive

import (
	"context"
	"log/slog"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"origin/internal/archive"
	"origin/internal/catalog"
	"origin/internal/chunks"
	"origin/internal/derive/ffmpeg"
	"origin/internal/derive/store"
	"origin/internal/sched"
)

// A Task is one reason to make tracks from a source.
type Task = store.Task

// The tasks.
const (
	Compatibility = store.Compatibility
	Ladder        = store.Ladder
)

// A LadderPolicy says which titles get a ladder without an admin's asking.
type LadderPolicy string

// The policies, as the setting derive.ladder names them.
const (
	Never   LadderPolicy = "never"
	Popular LadderPolicy = "popular"
	Always  LadderPolicy = "always"
)

// Options configure Jobs.
type Options struct {
	// FFmpeg may be nil. Nothing is then made, but what has been is kept in order.
	FFmpeg  *ffmpeg.Tool
	Store   *store.Store
	Catalog *catalog.Catalog
	Archive archive.Archive
	// Scheduler and Link say when the archive has time for jobs.
	Scheduler *sched.Scheduler
	Link      *sched.Device

	Ladder LadderPolicy
	// Expected returns the viewings that are forecast for a file. Only Popular needs it.
	Expected func(chunks.Title) float64
	// Made, if set, is called when this node has stored a track and players can get it.
	// It must not wait.
	Made func(source archive.Object, task Task, profile string)

	State   string // the folder for the queue, and for tracks while they are encoded
	Log     *slog.Logger
	Metrics prometheus.Registerer
}

// Jobs is safe for concurrent use.
type Jobs struct {
	enabled  bool // there is an ffmpeg
	store    *store.Store
	catalog  *catalog.Catalog
	ladder   LadderPolicy
	expected func(chunks.Title) float64
	log      *slog.Logger

	queue      *queue
	works      *works
	uploads    chan string         // keys that have yet to be indexed and looked at
	ladders    chan archive.Object // sources that should have a ladder, and may have one already
	considered considered
	stall      atomic.Int64 // a time.Duration

	stop  context.CancelFunc
	tasks sync.WaitGroup
}

// Start goes on with the jobs that an earlier process left, and keeps the store in order.
func Start(o Options) *Jobs {
	// ffmpeg uses many cores by itself. A second worker keeps short jobs from waiting for a long one.
	workers := min(max(runtime.GOMAXPROCS(0)/4, 2), 8)
	ctx, stop := context.WithCancel(context.Background())
	j := &Jobs{
		enabled: o.FFmpeg != nil, store: o.Store, catalog: o.Catalog, ladder: o.Ladder, expected: o.Expected, log: o.Log,
		queue: newQueue(workers - 1), works: newWorks(o.Store),
		uploads: make(chan string, maxUploads), ladders: make(chan archive.Object, maxQueued), stop: stop,
	}
	j.SetStall(stallLimit)
	metrics := newMetrics(o.Metrics, j)
	encoder := &encoder{
		tool: o.FFmpeg, stall: &j.stall, scratch: openScratch(o.State), store: o.Store, catalog: o.Catalog,
		archive: o.Archive, scheduler: o.Scheduler, link: o.Link, made: o.Made, metrics: metrics,
	}
	j.tasks.Go(func() { o.Store.Maintain(ctx, o.Archive) })
	if !j.enabled {
		return j
	}

	journal := openJournal(o.State, j.queue, o.Log)
	r := &runner{
		queue: j.queue, journal: journal, works: j.works, encoder: encoder,
		store: o.Store, catalog: o.Catalog, metrics: metrics, log: o.Log,
	}
	j.tasks.Go(func() { journal.saveUntil(ctx) })
	j.tasks.Go(func() { j.watchUploads(ctx) })
	j.tasks.Go(func() { j.queueLadders(ctx) })
	for range workers {
		j.tasks.Go(func() { r.work(ctx) })
	}
	return j
}

// Close kills the jobs that are running, which the next process begins again. Other methods
// may still be called, and start nothing.
func (j *Jobs) Close() error {
	j.stop()
	j.tasks.Wait()
	return nil
}

// SetStall changes how long ffmpeg may make no progress, for tests.
func (j *Jobs) SetStall(d time.Duration) { j.stall.Store(int64(d)) }
