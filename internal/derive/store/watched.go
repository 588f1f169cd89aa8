package store

import (
	"context"
	"math"
	"sync"
	"time"

	"origin/internal/archive"
)

const (
	// halfLife is the age at which a play counts for half.
	halfLife = 7 * 24 * time.Hour
	// pauseAllowance is how much longer than a title lasts its viewer may still be watching.
	pauseAllowance = time.Hour
	// maxUnsaved bounds the titles whose plays wait to be saved.
	maxUnsaved = 10_000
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

// An audience holds the plays that have not been saved, by folder.
type audience struct {
	mu      sync.Mutex
	unsaved map[string]watched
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

// watchedIn returns the plays of a folder's tracks, saved or not.
func (s *Store) watchedIn(ctx context.Context, folder string) (w watched, _ error) {
	_, err := s.readJSON(ctx, folder+watchedName, &w)
	s.audience.mu.Lock()
	defer s.audience.mu.Unlock()
	if unsaved, ok := s.audience.unsaved[folder]; ok {
		w = w.plus(unsaved)
	}
	return w, err
}
