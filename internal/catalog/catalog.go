// Package catalog knows which titles the archive holds, in which version, and
// how each is packaged. It finds them by listing and on request, indexes them
// in the background, and keeps the results in the state folder.
//
// A Title is one object and its index. A Presentation is what a player is offered:
// one Title or a folder's ladder of them, and the sidecars in its asset group.
//
// What it knows it keeps using while the archive cannot answer.
//
// Locking: all changes to what is known about one key take that key's lock,
// which makes a change to the store and to memory one step. Requests for
// titles that are in memory take no key lock. The order of locks is a key's lock,
// then the indexing queue's, then memory's.
package catalog

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"golang.org/x/sync/semaphore"

	"origin/internal/archive"
	"origin/internal/catalog/discover"
	"origin/internal/catalog/indexer"
	"origin/internal/catalog/store"
	"origin/internal/media"
	"origin/internal/runs"
	"origin/internal/sched"
)

// indexTimeout is how long a request waits for a title that is being indexed.
// hls.js gives a playlist 10 s for its first byte.
const indexTimeout = 8 * time.Second

var (
	// ErrNotFound means that there is no such object, or no such version of it.
	ErrNotFound = archive.ErrNotFound
	// ErrIndexing means that a title is not ready yet.
	ErrIndexing = errors.New("the title is being indexed")
)

// Title is one version of a playable object. It is immutable.
type Title struct {
	Object
	Version string
	Index   *media.Index
}

// Object is one version of an object, with the names that caches know it by.
type Object struct {
	archive.Object
	ID     runs.Title
	Source runs.Source
}

func objectOf(o archive.Object) Object {
	return Object{Object: o, ID: runs.TitleOf(o.Key), Source: runs.SourceOf(o.ETag, o.Size)}
}

// Options configure a Catalog.
type Options struct {
	Archive archive.Archive
	// Scheduler and Link say when the archive has time for indexing.
	Scheduler *sched.Scheduler
	Link      *sched.Device

	// Peers is nil unless the node is one of a cluster.
	Peers Peers

	State    string        // the folder for stored indexes
	OnDemand bool          // never list; index only what is asked for
	Rescan   time.Duration // the pause between listings, for each 10,000 objects
	Memory   int64         // bytes for indexes in RAM, those being built included
	// Outdated is called when an object has been replaced or deleted.
	Outdated func(runs.Title)
	Log      *slog.Logger
	Metrics  prometheus.Registerer
}

// Catalog is safe for concurrent use.
type Catalog struct {
	archive  archive.Archive
	sched    *sched.Scheduler
	link     *sched.Device
	peers    Peers
	store    *store.Store
	memory   *memory
	rescan   time.Duration
	outdated func(runs.Title)
	log      *slog.Logger
	metrics  *metrics

	ctx   context.Context // ends at Close
	stop  context.CancelFunc
	tasks sync.WaitGroup

	weak         weakCache
	keyLocks     [256]sync.Mutex
	checks       flights
	checkers     *semaphore.Weighted
	folderScans  flights
	finder       *discover.Finder
	packages     discover.Packages
	ladderChecks chan string // the folders that may be ladders
	jobs         *indexer.Queue
	loads        *loads
	backlog      chan struct{}             // signals that a listing may have found work
	announced    chan string               // the keys that Changed wants indexed
	listed       atomic.Pointer[time.Time] // the start of the last complete listing
	unreached    atomic.Pointer[error]     // why the catalogue has nothing to go on
}

// Exists reports whether a catalogue has been kept in a state folder.
func Exists(state string) bool { return store.Exists(state) }

// Open loads the catalogue from the state folder and starts to keep it current.
func Open(o Options) (*Catalog, error) {
	stored, err := store.Open(o.State, o.Log)
	if err != nil {
		return nil, err
	}
	ctx, stop := context.WithCancel(context.Background())
	c := &Catalog{
		archive:      o.Archive,
		sched:        o.Scheduler,
		link:         o.Link,
		peers:        o.Peers,
		store:        stored,
		memory:       newMemory(o.Memory),
		rescan:       o.Rescan,
		outdated:     o.Outdated,
		log:          o.Log,
		metrics:      newMetrics(o.Metrics, stored),
		ctx:          ctx,
		stop:         stop,
		checkers:     semaphore.NewWeighted(maxChecks),
		ladderChecks: make(chan string, maxLadderChecks),
		backlog:      make(chan struct{}, 1),
		announced:    make(chan string, maxAnnounced),
	}
	c.jobs, c.loads = indexer.NewQueue(ctx, &c.tasks, c.memory), newLoads(c.memory)
	c.finder = &discover.Finder{
		Archive: o.Archive, Store: stored, Lookups: c.checkers, Readers: semaphore.NewWeighted(sidecarReaders), ID: sidecarID, Log: o.Log,
		Source: func(ctx context.Context, o archive.Object) media.Source { return source{c, ctx, sidecarJob{}, o} },
	}
	c.listed.Store(&time.Time{})
	if stored.Counts() == (Counts{}) {
		c.unreached.Store(new(errors.New("the archive has not answered yet")))
	}
	c.tasks.Go(c.runLadderChecks)
	for range announcedIndexers {
		c.tasks.Go(c.indexAnnounced)
	}
	if o.OnDemand {
		c.tasks.Go(c.probe)
		c.tasks.Go(func() { c.catchUpEvery(o.Rescan) })
	} else {
		c.tasks.Go(func() { c.scanEvery(o.Rescan) })
		c.tasks.Go(c.indexBacklog)
	}
	return c, nil
}

// Close stops all background work. No other call may be running.
func (c *Catalog) Close() error {
	c.stop()
	c.tasks.Wait()
	return c.store.Close()
}

// Ready returns an error while no title is known and the archive has never
// answered. A later outage does not count, as cached titles still play.
func (c *Catalog) Ready() error {
	if err := c.unreached.Load(); err != nil {
		return *err
	}
	return nil
}

// Object returns the current version of any object, title or not.
func (c *Catalog) Object(ctx context.Context, key string) (Object, error) {
	e, err := c.current(ctx, key, freshFor, checkTimeout)
	if err != nil {
		return Object{}, err
	}
	return e.object, nil
}

// Title returns the current version of a title, and indexes it first if need
// be. A title that cannot be played gives a *media.UnplayableError.
func (c *Catalog) Title(ctx context.Context, key string) (*Title, error) {
	e, err := c.current(ctx, key, freshFor, checkTimeout)
	if err == nil && e.State == Failed {
		// Whoever asks again has most likely just replaced the file.
		e, err = c.current(ctx, key, doubtedFor, checkTimeout)
	}
	if err != nil {
		return nil, err
	}
	return c.await(ctx, e)
}

// version is Version for the key of an object.
func (c *Catalog) version(ctx context.Context, key, version string) (*Title, error) {
	e, err := c.current(ctx, key, freshFor, 0)
	if err == nil && e.Version != version {
		// Another node may have seen the new version first.
		e, err = c.current(ctx, key, doubtedFor, checkTimeout)
	}
	if err != nil {
		return nil, err
	}
	if e.Version != version {
		return nil, ErrNotFound
	}
	t, err := c.await(ctx, e)
	if err == nil && t.Version != version {
		return nil, ErrNotFound
	}
	return t, err
}

// await returns an entry's title, once its index is loaded or built.
func (c *Catalog) await(ctx context.Context, e *entry) (*Title, error) {
	if e.title != nil {
		return e.title, nil
	}
	key := e.object.Key
	waiting, cancel := context.WithTimeout(ctx, indexTimeout)
	defer cancel()
	for {
		switch e, err := c.loadIndex(ctx, key); {
		case err != nil:
			return nil, err
		case e == nil:
			return nil, ErrNotFound
		case e.title != nil:
			return e.title, nil
		case e.State == Failed:
			return nil, &media.UnplayableError{Reason: e.Error}
		}
		job := c.startJob(key, indexer.Requested)
		if job == nil {
			return nil, ErrIndexing
		}
		switch job.Wait(waiting, true); {
		case waiting.Err() != nil:
			return nil, cmp.Or(ctx.Err(), ErrIndexing)
		case job.Err != nil:
			return nil, job.Err
		}
	}
}
