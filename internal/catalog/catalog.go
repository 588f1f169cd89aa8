// Package catalog knows which titles the archive holds, in which version, and
// how each is packaged. It finds them by listing and on request, indexes them
// in the background, and keeps the results in the state folder.
//
// A Title is one object and its index. An Asset is what a player is offered:
// one Title or a folder's ladder of them, and the dubs and sidecars in its asset group.
// Tracks that were derived from an upload are Titles too, and join its Asset; see mount.go.
//
// While the archive does not respond, the catalogue goes on with what it knows.
//
// Catalog serves lookups from parts that each own some state: entries, groups and
// trackSets (what is known about a key), checker (how fresh that is), builder (what waits to be
// indexed), scanner (listings) and oldVersions (what has been replaced, but is still being
// watched). Lookups are layers over those, each using the ones before: titles, derivations, assets
// and versions. No part refers back to Catalog.
//
// Locks are taken in this order: a key's lock, indexer.Queue's or oldVersions', memory's. The
// store's locks come after a key's, and are never held with the others. A key's lock makes
// a change to the store and to memory one step; a title in memory is found without it.
// Other locks are held alone.
package catalog

import (
	"context"
	"errors"
	"log/slog"
	"path"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"golang.org/x/sync/semaphore"

	"origin/internal/archive"
	"origin/internal/catalog/discover"
	"origin/internal/catalog/indexer"
	"origin/internal/catalog/store"
	"origin/internal/chunks"
	"origin/internal/clock"
	"origin/internal/sched"
)

// Options configure a Catalog.
type Options struct {
	Archive archive.Archive
	// Scheduler and Link say when the archive has time for indexing.
	Scheduler *sched.Scheduler
	Link      *sched.Device

	Derived Derived
	// Peers is nil unless the node is one of a cluster.
	Peers Peers

	State    string        // the folder for stored indexes
	OnDemand bool          // never list; index only what is asked for
	Rescan   time.Duration // the pause between listings, for each 10,000 objects
	Memory   int64         // bytes for indexes in RAM, those being built included
	// Encrypted counts against Memory the layouts that encryption adds to each index.
	Encrypted bool
	// Outdated is called when an object has been replaced or deleted, or an old version of it
	// has ended. It is given the sources of the versions that are still served.
	Outdated func(title chunks.Title, live []chunks.Source)
	// Gone, if set, is called with the version of an upload that has been replaced or deleted.
	Gone func(archive.Object)
	// Noticed, if set, is told of each change to the archive's titles. It must not wait.
	Noticed func(Change)
	Log     *slog.Logger
	Metrics prometheus.Registerer
}

// Catalog is safe for concurrent use.
type Catalog struct {
	store        *store.Store
	memory       *memory
	entries      *entries
	checker      *checker
	groups       *groups
	tracks       *trackSets
	old          *oldVersions
	oldLoans     *flights[Title]
	trimmer      *cacheTrimmer
	ladderChecks *ladderChecks
	builder      *builder
	scanner      *scanner
	titles       *titles
	derivations  *derivations
	assets       *assets
	versions     *versions
	log          *slog.Logger

	stop  context.CancelFunc
	tasks sync.WaitGroup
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
	c := newCatalog(ctx, stored, o)
	c.stop = stop
	c.tasks.Go(func() { c.assets.runLadderChecks(ctx) })
	c.tasks.Go(func() { c.trimmer.run(ctx) })
	c.tasks.Go(func() { c.builder.retryFailed(ctx) })
	for range announcedIndexers {
		c.tasks.Go(c.builder.indexAnnounced)
	}
	if o.OnDemand {
		c.tasks.Go(func() { c.checker.probe(ctx) })
		c.tasks.Go(func() {
			for clock.Sleep(ctx, o.Rescan) == nil {
				c.entries.catchUp(ctx) // as a listing otherwise would
			}
		})
	} else {
		c.tasks.Go(func() { c.scanner.scanEvery(o.Rescan) })
		c.tasks.Go(c.builder.indexBacklog)
	}
	return c, nil
}

// newCatalog builds the parts, each from those before it, and starts nothing.
func newCatalog(ctx context.Context, s *store.Store, o Options) *Catalog {
	c := &Catalog{store: s, memory: newMemory(o.Memory, o.Encrypted), log: o.Log}
	locks, lookups, metrics := new(keyLocks), semaphore.NewWeighted(maxChecks), newMetrics(o.Metrics, c.Counts)
	jobs, sources := indexer.NewQueue(ctx, &c.tasks, c.memory), sources{o.Archive, o.Scheduler, o.Link, o.Derived.Link}
	if o.Derived.Store != nil {
		sources.archive = Mount(o.Archive, o.Derived.Store.Objects())
	}
	c.ladderChecks = &ladderChecks{store: s, folders: make(chan string, maxLadderChecks)}
	c.old = newOldVersions(c.memory)
	c.entries = &entries{locks: locks, memory: c.memory, store: s, loads: newLoads(c.memory), old: c.old, cancelJob: jobs.Cancel, log: o.Log}
	c.trimmer = &cacheTrimmer{entries: c.entries, old: c.old, outdated: o.Outdated}
	registerOldVersions(o.Metrics, c.old)

	changed := func(key string) {
		original, _ := splitDerived(key)
		c.entries.restate(original)
		c.ladderChecks.add(path.Dir(original))
	}

	c.checker = &checker{archive: o.Archive, lookups: lookups, entries: c.entries, log: o.Log, outdated: func(old Object) {
		key := old.Key
		c.trimmer.trim(key)
		if o.Gone != nil && !old.IsDerived() {
			o.Gone(old.Object)
		}
		c.tracks.outdated(key)
		changed(key)
	}}
	c.checker.checks = newFlights(ctx, &c.tasks, c.checker.check)
	c.checker.identifications = newFlights(ctx, &c.tasks, func(ctx context.Context, key string) (*entry, error) {
		return c.checker.identify(ctx, c.entries.known(key))
	})
	c.checker.listed.Store(&time.Time{})
	if s.Counts() == (Counts{}) {
		c.checker.unreached.Store(new(errors.New("the archive has not answered yet")))
	}

	c.groups = &groups{locks: locks, memory: c.memory, store: s, checks: c.ladderChecks, log: o.Log, finder: &discover.Finder{
		Archive: o.Archive, Store: s, Lookups: lookups, Readers: semaphore.NewWeighted(sidecarReaders),
		Source: sources.sidecar, ID: sidecarID, Log: o.Log,
	}}
	c.groups.scans = newFlights(ctx, &c.tasks, c.groups.scanFolder)

	c.builder = &builder{
		ctx: ctx, jobs: jobs, entries: c.entries, checker: c.checker, changed: changed, store: s,
		sources: sources, peers: o.Peers, retry: backoff{o.Rescan}, durations: metrics.indexed, log: o.Log,
		backlog: make(chan struct{}, 1), announced: make(chan string, maxAnnounced),
	}
	c.tracks = &trackSets{
		Derived: o.Derived, locks: locks, memory: c.memory, store: s, entries: c.entries, checker: c.checker, builder: c.builder,
		lookups: semaphore.NewWeighted(maxTrackScans), log: o.Log,
	}
	c.tracks.scans = newFlights(ctx, &c.tasks, c.tracks.scan)
	c.scanner = &scanner{
		ctx: ctx, archive: o.Archive, store: s, entries: c.entries, checker: c.checker, ladderChecks: c.ladderChecks,
		folderScans: c.groups.scans, wakeBacklog: c.builder.wakeBacklog, listed: metrics.listed, log: o.Log,
	}

	c.titles = &titles{entries: c.entries, checker: c.checker, builder: c.builder}
	c.derivations = &derivations{entries: c.entries, tracks: c.tracks, titles: c.titles}
	c.assets = &assets{store: c.store, entries: c.entries, groups: c.groups, tracks: c.tracks, ladderChecks: c.ladderChecks, log: c.log, titles: c.titles, derivations: c.derivations}
	c.versions = &versions{entries: c.entries, checker: c.checker, groups: c.groups, tracks: c.tracks, old: c.old, trimmer: c.trimmer, builder: c.builder, titles: c.titles, derivations: c.derivations, assets: c.assets}
	news := &news{store: s, entries: c.entries, isTitle: c.scanner.takesForTitle, tell: o.Noticed}
	c.checker.news, c.scanner.news, c.assets.news = news, news, news
	c.oldLoans = newFlights(ctx, &c.tasks, c.versions.borrowOld)
	return c
}

// Close stops all background work. No other call may be running.
func (c *Catalog) Close() error {
	c.stop()
	c.tasks.Wait()
	return c.store.Close()
}

// Ready returns an error while no title is known and the archive has never
// responded. A later outage does not count, as cached titles still play.
func (c *Catalog) Ready() error {
	if err := c.checker.unreached.Load(); err != nil {
		return *err
	}
	return nil
}
