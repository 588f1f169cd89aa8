package catalog

import (
	"path"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"origin/internal/archive"
	"origin/internal/catalog/discover"
	"origin/internal/runs"
	"origin/internal/sidecar"
)

const (
	scanBatch = 1000
	// scanChecks leaves most of maxChecks to requests.
	scanChecks = 8
	// maxStaleGroups bounds the titles whose sidecars one listing has read. The rest
	// wait for the next, or for a request.
	maxStaleGroups = 256
)

// A listing is the state of one scan.
type listing struct {
	*Catalog
	requests errgroup.Group

	seen     []runs.Title // of stored titles: 8 bytes each
	found    []Record
	sidecars []archive.Object
	stale    map[string]bool // the keys of asset groups that lack a sidecar
}

// scan compares a listing with the store, and returns how many objects it saw.
// A listing is older than what a request may have learned meanwhile, so it is
// trusted only for new keys. For changed and missing ones, it prompts a check.
func (c *Catalog) scan() (objects int, listErr error) {
	c.catchUp()
	start := time.Now()
	l := &listing{Catalog: c, stale: map[string]bool{}}
	l.requests.SetLimit(scanChecks)
	for o, err := range c.archive.List(c.ctx) {
		if listErr = err; err != nil {
			break
		}
		objects++
		c.unreached.Store(nil)
		if l.take(o); len(l.found)+len(l.sidecars) >= scanBatch {
			l.flush()
		}
	}
	l.flush()
	if listErr == nil {
		c.unreached.Store(nil)
		c.packages.Expire(start)
		l.review()
	}
	_ = l.requests.Wait() // they return no error
	if listErr == nil {
		if !c.store.Lapsed() {
			c.listed.Store(&start)
		}
		c.metrics.listed.Set(float64(start.Unix()))
	}
	if objects > 0 {
		c.wakeBacklog()
	}
	for key := range l.stale {
		l.request(&c.folderScans, key, c.scanFolder)
	}
	_ = l.requests.Wait()
	return objects, listErr
}

func (l *listing) take(o archive.Object) {
	if discover.IsManifest(o.Key) {
		l.noteManifest(o.Key)
	} else if sidecar.Is(o.Key) && len(l.stale) < maxStaleGroups {
		l.sidecars = append(l.sidecars, o)
	}
	switch b, stored := l.store.Header(o.Key); {
	case stored && b.Version != versionOf(o):
		l.request(&l.checks, o.Key, l.check)
	case stored:
	case discover.LooksLikeMedia(o.Key) && !l.packages.Holds(o.Key):
		l.found = append(l.found, recordOf(o, Pending))
	default:
		return
	}
	l.seen = append(l.seen, runs.TitleOf(o.Key))
}

// flush stores the new titles first, so that their sidecars find them.
func (l *listing) flush() {
	l.adopt(l.found)
	for _, o := range l.sidecars {
		for _, key := range l.unaware(o) {
			if len(l.stale) < maxStaleGroups {
				l.stale[key] = true
			}
		}
	}
	l.found, l.sidecars = l.found[:0], l.sidecars[:0]
}

// review goes through the store after a complete listing, for titles that have
// gone, folders that have become or ceased to be ladders, and damaged records.
func (l *listing) review() {
	slices.Sort(l.seen)
	var folder string
	var counted Counts
	stated := l.store.Counts()
	for b := range l.store.Titles(l.ctx, "") {
		counted.Add(b.State, 1)
		if _, ok := slices.BinarySearch(l.seen, runs.TitleOf(b.Key)); !ok {
			l.request(&l.checks, b.Key, l.check)
		}
		if next := path.Dir(b.Key); next != folder {
			folder = next
			l.queueLadderCheck(folder)
		}
	}
	if l.ctx.Err() == nil && counted != stated && l.store.Counts() == stated {
		l.store.Recount()
	}
	for b := range l.store.Ladders(l.ctx) {
		if r, listed := l.store.Ladder(b.Key); listed {
			if _, ok := l.store.Header(r.Summary.Renditions[0]); !ok {
				l.queueLadderCheck(b.Key)
			}
		}
	}
}

func (l *listing) request(fs *flights, key string, start func(string) *flight) {
	l.requests.Go(func() error {
		_, _ = afresh(l.ctx, fs, key, start) // a flight logs its own failure
		return nil
	})
}

// unaware returns those owners of a subtitle file that lack this version of it.
func (c *Catalog) unaware(o archive.Object) []string {
	id := sidecarID(o)
	return slices.DeleteFunc(discover.Owners(c.store, o.Key), func(owner string) bool {
		return slices.ContainsFunc(c.store.Sidecars(owner), func(s *Sidecar) bool { return s.ID == id })
	})
}
