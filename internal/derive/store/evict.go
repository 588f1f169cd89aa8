package store

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/dustin/go-humanize"

	"origin/internal/archive"
)

const (
	// surveyFor is how long a survey is trusted to show that there is room.
	surveyFor = time.Minute
	// keptFor is how long tracks are safe from others of their task after they were made or
	// played, so that titles cannot take turns at evicting each other.
	keptFor = 24 * time.Hour
)

// A FullError means that there is no room for a file, and that none may be made.
type FullError struct{ Reason string }

func (e *FullError) Error() string { return e.Reason }

var errDiskFull = &FullError{"the disk of derive.store is full; free some of it, or set derive.store to another"}

// A candidate is the tracks of one task for one source. They are evicted together.
type candidate struct {
	folder string
	task   Task
	bytes  int64
	plays  float64
	busy   time.Time // until when it was, or will be, made or played
}

// yieldsTo reports whether a candidate may be evicted for another. A title without its
// ladder still plays, so every ladder yields to compatibility, and never the reverse.
func (c candidate) yieldsTo(other candidate, now time.Time) bool {
	idle := now.Sub(c.busy)
	switch {
	case c.folder == other.folder, idle < 0:
		return false
	case c.task != other.task:
		return c.task == Ladder
	case c.task == Ladder:
		return idle >= keptFor && c.plays < other.plays/2
	}
	return idle >= keptFor
}

// victims returns the candidates to evict to free some bytes: ladders first, and the least
// watched first. It returns none if all that may go would not free enough.
func victims(candidates []candidate, newcomer candidate, bytes int64, now time.Time) []candidate {
	candidates = slices.DeleteFunc(candidates, func(c candidate) bool { return !c.yieldsTo(newcomer, now) })
	rank := map[Task]int{Ladder: 0, Compatibility: 1}
	slices.SortFunc(candidates, func(a, b candidate) int {
		return cmp.Or(cmp.Compare(rank[a.task], rank[b.task]), cmp.Compare(a.plays, b.plays))
	})
	for i, c := range candidates {
		if bytes -= c.bytes; bytes <= 0 {
			return candidates[:i+1]
		}
	}
	return nil
}

// CheckRoom returns a *FullError if tracks of some size could not be stored. It evicts nothing.
func (s *Store) CheckRoom(ctx context.Context, source archive.Object, task Task, size int64) error {
	_, err := s.planRoom(ctx, source, task, size)
	return err
}

// reserve makes room for a track. usage.endTrack must follow.
func (s *Store) reserve(ctx context.Context, source archive.Object, task Task, size int64) error {
	if err := s.evicting.Acquire(ctx, 1); err != nil {
		return err
	}
	defer s.evicting.Release(1)
	plan, err := s.planRoom(ctx, source, task, size)
	if err != nil {
		return err
	}
	for _, c := range plan {
		if err := s.evict(ctx, c); err != nil {
			return err
		}
	}
	s.usage.beginTrack(size)
	return nil
}

// planRoom returns what must be evicted for tracks of some size.
func (s *Store) planRoom(ctx context.Context, source archive.Object, task Task, size int64) ([]candidate, error) {
	if short, surveyed := s.usage.shortfall(size); short <= 0 && s.now().Sub(surveyed) < surveyFor {
		return nil, nil
	}
	holdings, err := s.survey(ctx)
	short, _ := s.usage.shortfall(size)
	if err != nil || short <= 0 {
		return nil, err
	}
	own := cmp.Or(holdings[folderOf(source)], &holding{folder: folderOf(source)})
	others := slices.DeleteFunc(slices.Collect(maps.Values(holdings)), func(h *holding) bool {
		return h == own || h.compatibility.bytes+h.ladder.bytes == 0
	})
	plays, err := s.watchedIn(ctx, append(others, own))
	if err != nil {
		return nil, err
	}
	now := s.now()
	newcomer := candidate{folder: own.folder, task: task, plays: 1 + plays[own.folder].playsAt(now)}
	if plan := victims(candidatesAmong(others, plays, now), newcomer, short, now); plan != nil {
		return plan, nil
	}
	u := s.Usage()
	if s.folder != nil && FreeSpace(s.folder.path) < size {
		return nil, errDiskFull
	}
	return nil, &FullError{fmt.Sprintf("derive.store is full: %s more is needed, and tracks that are in use take %s of the %s allowed them; raise derive.size",
		humanize.IBytes(uint64(size)), humanize.IBytes(uint64(u.Tracks)), humanize.IBytes(uint64(u.trackBudget())))}
}

// candidatesAmong counts the making of tracks as a play, so that new ones are not the first to go.
func candidatesAmong(holdings []*holding, plays map[string]watched, now time.Time) (all []candidate) {
	for _, h := range holdings {
		for _, task := range Tasks {
			if tracks := h.tracks(task); tracks.bytes > 0 {
				w, made := plays[h.folder], watched{Plays: 1, At: tracks.newest, Until: tracks.newest.Add(pauseAllowance)}
				all = append(all, candidate{h.folder, task, tracks.bytes, w.playsAt(now) + made.playsAt(now), w.plus(made).Until})
			}
		}
	}
	return all
}

func (s *Store) evict(ctx context.Context, c candidate) error {
	files, err := s.list(ctx, c.folder)
	if err != nil {
		return err
	}
	files = slices.DeleteFunc(files, func(f file) bool { return f.task != c.task || f.kind == claimFile })
	if err := s.deleteAll(ctx, files); err != nil {
		return err
	}
	s.evictions.Inc()
	if source, ok, _ := s.sourceOf(ctx, c.folder); ok { // without a label, no title has the tracks
		s.log.Info("evicted derived tracks", "key", source.Key, "task", c.task, "bytes", c.bytes)
		if s.evicted != nil {
			s.evicted(ctx, source.Key)
		}
	}
	return nil
}

func (s *Store) deleteAll(ctx context.Context, files []file) error {
	for _, f := range files {
		if err := s.delete(ctx, f); err != nil {
			return err
		}
	}
	return nil
}
