package catalog

import (
	"context"
	"log/slog"
	"path"
	"slices"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"golang.org/x/sync/errgroup"

	"origin/internal/archive"
	"origin/internal/catalog/discover"
	"origin/internal/catalog/store"
	"origin/internal/chunks"
	"origin/internal/clock"
	"origin/internal/sidecar"
	"origin/internal/titlefile"
)

const (
	// objectsPerPause scales the pause between listings, so that a large bucket
	// costs no more requests an hour than a small one.
	objectsPerPause = 10_000
	// retryScan is the longest pause after a listing that found no archive.
	retryScan = 2 * time.Second
	// longestSegment keeps a stray playlist from hiding films such as 1917.mp4.
	longestSegment = 20 * time.Second

	// scanBatch is how many new titles and sidecars a listing collects before it stores them.
	scanBatch = 1000
	// scanChecks leaves most of maxChecks to requests.
	scanChecks = 8
	// maxStaleGroups bounds the asset groups that one listing scans again. The rest
	// wait for the next, or for a request.
	maxStaleGroups = 256
)

// A scanner lists the whole archive from time to time, and acts on what has changed.
type scanner struct {
	ctx          context.Context
	archive      archive.Archive
	store        *store.Store
	entries      *entries
	checker      *checker
	news         *news
	ladderChecks *ladderChecks
	folderScans  *flights[assetGroup]
	wakeBacklog  func()
	listed       prometheus.Gauge
	log          *slog.Logger

	packages   discover.Packages
	titleFiles map[chunks.Title]bool // the folders that had one in the last complete listing; nil before that
}

func (s *scanner) scanEvery(pause time.Duration) {
	var failures int
	for {
		objects, err := s.scan()
		wait := pause * time.Duration(1+objects/objectsPerPause)
		switch {
		case s.ctx.Err() != nil:
			return
		case err == nil:
			failures = 0
		default:
			if failures++; failures%30 == 1 {
				s.log.Error("cannot list the archive; known titles still play", "err", err)
			}
			if s.checker.stillUnreached(err) {
				wait = min(wait, retryScan)
			}
		}
		if clock.Sleep(s.ctx, wait) != nil {
			return
		}
	}
}

// adopt stores newly found titles.
func (s *scanner) adopt(found []Record) {
	found = slices.DeleteFunc(found, func(r Record) bool { return s.packages.Holds(r.Key) })
	if len(found) == 0 {
		return
	}
	if err := s.entries.add(found); err != nil {
		s.log.Error("cannot store new titles; they will be indexed on request", "err", err)
		return
	}
	s.news.found(found...)
	s.wakeBacklog()
}

// noteManifest removes the segments that were mistaken for titles before their
// manifest was seen. A manifest is usually uploaded last.
func (s *scanner) noteManifest(key string) {
	if !s.packages.Add(path.Dir(key), time.Now()) {
		return
	}
	prefix, _ := path.Split(key)
	for h := range s.store.Titles(s.ctx, prefix) {
		if !s.packages.Holds(h.Key) {
			continue
		}
		if r, _ := s.store.Record(h.Key); r.Summary == nil || r.Summary.Duration <= longestSegment.Seconds() {
			s.checker.observe(h.Key, nil, time.Now())
		}
	}
}

// A listing is the state of one scan.
type listing struct {
	requests errgroup.Group

	seen     []chunks.Title // of stored titles: 8 bytes each
	found    []Record
	sidecars []archive.Object // and title files, and what may be dubs
	stale    map[string]bool  // the keys of asset groups that are out of date

	titleFiles map[chunks.Title]bool // by folder
}

// scan compares a listing with the store, and returns how many objects it saw.
// A listing is older than what a request may have learned meanwhile, so it is
// trusted only for new keys. For changed and missing ones, it prompts a check.
func (s *scanner) scan() (objects int, listErr error) {
	s.entries.catchUp(s.ctx)
	start := time.Now()
	l := &listing{stale: map[string]bool{}, titleFiles: map[chunks.Title]bool{}}
	l.requests.SetLimit(scanChecks)
	for o, err := range s.archive.List(s.ctx) {
		if listErr = err; err != nil {
			break
		}
		objects++
		s.checker.unreached.Store(nil)
		if s.take(l, o); len(l.found)+len(l.sidecars) >= scanBatch {
			s.flush(l)
		}
	}
	s.flush(l)
	if listErr == nil {
		s.checker.unreached.Store(nil)
		s.packages.Expire(start)
		s.review(l)
	}
	_ = l.requests.Wait() // they return no error
	if listErr == nil {
		if !s.store.Lapsed() {
			s.checker.listed.Store(&start)
			s.entries.whole.Store(true)
		}
		s.listed.Set(float64(start.Unix()))
	}
	if objects > 0 {
		s.wakeBacklog()
	}
	s.scanStale(l)
	return objects, listErr
}

// scanStale takes folders first, as their titles learn from them that there is a title file.
func (s *scanner) scanStale(l *listing) {
	for _, folders := range []bool{true, false} {
		for key := range l.stale {
			if discover.IsFolderKey(key) == folders {
				lookUp(s.ctx, l, s.folderScans, key)
			}
		}
		_ = l.requests.Wait() // they return no error
	}
}

func (s *scanner) take(l *listing, o archive.Object) {
	if titlefile.Is(o.Key) {
		l.titleFiles[chunks.TitleOf(path.Dir(o.Key))] = true
	}
	if discover.IsManifest(o.Key) {
		s.noteManifest(o.Key)
	} else if discover.MayHaveOwners(o.Key) && len(l.stale) < maxStaleGroups {
		l.sidecars = append(l.sidecars, o)
	}
	switch h, stored := s.store.Header(o.Key); {
	case stored && h.Version != versionOf(o) && !s.isRestamped(o):
		lookUp(s.ctx, l, s.checker.checks, o.Key)
	case stored:
	case s.takesForTitle(o.Key):
		l.found = append(l.found, recordOf(o, Pending))
	default:
		return
	}
	l.seen = append(l.seen, chunks.TitleOf(o.Key))
}

// isRestamped reports whether an object is known to be its stored version under another ETag.
func (s *scanner) isRestamped(o archive.Object) bool {
	r, _ := s.store.Record(o.Key)
	return r.Restamped == o.ETag
}

// flush stores the new titles first, so that their sidecars find them.
func (s *scanner) flush(l *listing) {
	s.adopt(l.found)
	for _, o := range l.sidecars {
		for _, key := range s.staleGroups(o) {
			l.markStale(key)
		}
	}
	l.found, l.sidecars = l.found[:0], l.sidecars[:0]
}

// review goes through the store after a complete listing, for titles that have
// gone, folders that have become or ceased to be ladders, and damaged records.
func (s *scanner) review(l *listing) {
	slices.Sort(l.seen)
	var folder string
	var counted Counts
	stated := s.store.Counts()
	for h := range s.store.Titles(s.ctx, "") {
		counted.Add(h.State, 1)
		if _, ok := slices.BinarySearch(l.seen, chunks.TitleOf(h.Key)); !ok {
			lookUp(s.ctx, l, s.checker.checks, h.Key)
		}
		if next := path.Dir(h.Key); next != folder {
			folder = next
			s.reviewFolder(l, folder)
		}
	}
	s.titleFiles = l.titleFiles
	if s.ctx.Err() == nil && counted != stated && s.store.Counts() == stated {
		s.store.Recount()
	}
	for h := range s.store.Ladders(s.ctx) {
		if r, listed := s.store.Ladder(h.Key); listed {
			if _, ok := s.store.Header(r.Summary.Renditions[0]); !ok {
				s.ladderChecks.add(h.Key)
			}
		}
	}
}

// reviewFolder sees to a folder's ladder record, and to a title file that has gone.
func (s *scanner) reviewFolder(l *listing, folder string) {
	id := chunks.TitleOf(folder)
	if l.titleFiles[id] || s.ladderChecks.namesAllow(folder) {
		s.ladderChecks.add(folder)
	}
	if l.titleFiles[id] || s.titleFiles != nil && !s.titleFiles[id] {
		return
	}
	if gone := s.store.Outline(discover.FolderKey(folder)).TitleFile; gone != nil {
		l.titleFiles[id] = true // so that the next listing looks again
		for _, key := range discover.Owners(s.store, gone.Key) {
			l.markStale(key)
		}
	}
}

func (l *listing) markStale(group string) {
	if len(l.stale) < maxStaleGroups {
		l.stale[group] = true
	}
}

// staleGroups returns the asset groups that should hold this version of a file, but do not.
func (s *scanner) staleGroups(o archive.Object) []string {
	id := sidecarID(o)
	return slices.DeleteFunc(discover.Owners(s.store, o.Key), func(owner string) bool {
		g := s.store.Outline(owner)
		if titlefile.Is(o.Key) {
			return g.TitleFile != nil && g.TitleFile.ID == id
		}
		if sidecar.IsImage(o.Key) {
			return g.Poster != ""
		}
		return slices.Contains(g.Media, o.Key) || g.Stated().Excludes(o.Key) ||
			slices.ContainsFunc(g.Sidecars, func(s *Sidecar) bool { return s.ID == id })
	})
}

// lookUp starts a lookup as one of a listing's requests.
func lookUp[T any](ctx context.Context, l *listing, fs *flights[T], key string) {
	l.requests.Go(func() error {
		_, _ = fs.afresh(ctx, key) // a lookup logs its own failure
		return nil
	})
}

// takesForTitle reports whether a listing would have a key indexed.
func (s *scanner) takesForTitle(key string) bool {
	return discover.LooksLikeMedia(key) && !s.packages.Holds(key)
}
