package store

import (
	"context"
	"math"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"origin/internal/archive"
)

const (
	// halfLife is the age at which a play counts for half.
	halfLife = 7 * 24 * time.Hour
	// pauseAllowance is how much longer than a title lasts its viewer may still be watching.
	pauseAllowance = time.Hour
	// maxUnsaved bounds the titles whose plays wait to be saved.
	maxUnsaved = 10_000
	// maxReads is how many counts of plays are read at once.
	maxReads = 16
)

// watched is how much a source's tracks are played, on all nodes. Two that save at once
// can lose a count, which eviction bears.
type watched struct {
	Plays float64   `json:"plays"` // as of At
	At    time.Time `json:"at"`
	Until time.Time `json:"until"` // when the last viewer will have finished
}

func (w watched) playsAt(now time.Time) float64 {
	return w.Plays * math.Exp2(-max(now.Sub(w.At), 0).Hours()/halfLife.Hours())
}

// plus adds later plays.
func (w watched) plus(later watched) watched {
	later.Plays += w.playsAt(later.At)
	if w.Until.After(later.Until) {
		later.Until = w.Until
	}
	return later
}

// savedPlays is one version of a folder's file of plays.
type savedPlays struct {
	watched
	etag string
}

// An audience holds plays by folder.
type audience struct {
	mu      sync.Mutex
	unsaved map[string]watched
	saved   map[string]savedPlays // as last read; it is replaced, and never changed
}

func (a *audience) add(folder string, w watched) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.unsaved == nil {
		a.unsaved = map[string]watched{}
	}
	if before, known := a.unsaved[folder]; known || len(a.unsaved) < maxUnsaved {
		a.unsaved[folder] = before.plus(w)
	}
}

func (a *audience) take() (unsaved map[string]watched) {
	a.mu.Lock()
	defer a.mu.Unlock()
	unsaved, a.unsaved = a.unsaved, nil
	return unsaved
}

// Played notes that a viewer starts on a source's tracks, which last for length. It does no I/O.
func (s *Store) Played(source archive.Object, length time.Duration) {
	now := s.now()
	s.audience.add(folderOf(source), watched{Plays: 1, At: now, Until: now.Add(length + pauseAllowance)})
}

// savePlays adds this node's plays to those in the store.
func (s *Store) savePlays(ctx context.Context) (err error) {
	for folder, plays := range s.audience.take() {
		if err == nil {
			err = s.addPlays(ctx, folder, plays)
		}
		if err != nil {
			s.audience.add(folder, plays)
		}
	}
	return err
}

func (s *Store) addPlays(ctx context.Context, folder string, plays watched) error {
	if _, ok, err := s.sourceOf(ctx, folder); !ok { // it has been deleted
		return err
	}
	var before watched
	if _, err := s.readJSON(ctx, folder+watchedName, &before); err != nil {
		return err
	}
	return failed(s.writeJSON(ctx, folder+watchedName, before.plus(plays), archive.PutOptions{Replace: true}))
}

// watchedIn returns the plays of holdings, saved or not, by folder. A full store needs them all
// for each new track, so it reads only the files that have changed since the last call.
func (s *Store) watchedIn(ctx context.Context, holdings []*holding) (map[string]watched, error) {
	s.audience.mu.Lock()
	known := s.audience.saved
	s.audience.mu.Unlock()

	files := make([]savedPlays, len(holdings))
	reads, ctx := errgroup.WithContext(ctx)
	reads.SetLimit(maxReads)
	for i, h := range holdings {
		if files[i] = known[h.folder]; files[i].etag != h.watched.ETag {
			files[i] = savedPlays{etag: h.watched.ETag}
			reads.Go(func() error {
				_, err := s.readJSON(ctx, h.folder+watchedName, &files[i].watched)
				return err
			})
		}
	}
	if err := reads.Wait(); err != nil {
		return nil, err
	}

	all, saved := map[string]watched{}, map[string]savedPlays{}
	s.audience.mu.Lock()
	defer s.audience.mu.Unlock()
	for i, h := range holdings {
		all[h.folder], saved[h.folder] = files[i].watched, files[i]
		if unsaved, ok := s.audience.unsaved[h.folder]; ok {
			all[h.folder] = files[i].plus(unsaved)
		}
	}
	s.audience.saved = saved
	return all, nil
}
