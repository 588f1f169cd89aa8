package store

import (
	"context"
	"math"
	"sync"
	"time"

	"origin/internal/archive"
)

const (
	// bucketBudget is the default budget in a bucket, which has no size of its own.
	bucketBudget = 1 << 40
	// Pictures have one part in pictureShare of the budget, so that neither they nor the
	// tracks can crowd the others out.
	pictureShare = 20
)

// Usage is what the store holds, in bytes. It lags behind what other nodes have written.
type Usage struct {
	Tracks, Pictures, Budget int64
}

func (u Usage) pictureBudget() int64 { return u.Budget / pictureShare }
func (u Usage) trackBudget() int64   { return u.Budget - u.pictureBudget() }

// Usage does not wait for the store.
func (s *Store) Usage() Usage { return s.usage.current() }

// usage keeps count between surveys.
type usage struct {
	size   int64   // as in Options
	folder *folder // nil for a bucket
	// crowded signals that a picture has been refused.
	crowded chan struct{}

	mu       sync.Mutex
	stored   Usage
	writing  int64 // of tracks that have room, but are not stored yet
	surveyed time.Time
}

func newUsage(size int64, f *folder) *usage {
	u := &usage{size: size, folder: f, crowded: make(chan struct{}, 1)}
	u.set(0, 0, time.Time{})
	return u
}

func (u *usage) set(tracks, pictures int64, at time.Time) {
	budget := u.size
	switch {
	case budget > 0:
	case u.folder == nil:
		budget = bucketBudget
	default:
		budget = (FreeSpace(u.folder.path) + tracks + pictures) / 2
	}
	u.mu.Lock()
	defer u.mu.Unlock()
	u.stored, u.surveyed = Usage{tracks, pictures, budget}, at
}

func (u *usage) current() Usage {
	u.mu.Lock()
	defer u.mu.Unlock()
	return u.stored
}

// shortfall returns the bytes that must be freed for a track, and when the store was last surveyed.
func (u *usage) shortfall(size int64) (bytes int64, surveyed time.Time) {
	free := int64(math.MaxInt64)
	if u.folder != nil {
		free = FreeSpace(u.folder.path)
	}
	u.mu.Lock()
	defer u.mu.Unlock()
	return size - min(u.stored.trackBudget()-u.stored.Tracks-u.writing, free), u.surveyed
}

func (u *usage) beginTrack(size int64) {
	u.mu.Lock()
	defer u.mu.Unlock()
	u.writing += size
}

func (u *usage) endTrack(size int64, stored bool) {
	u.mu.Lock()
	defer u.mu.Unlock()
	if u.writing -= size; stored {
		u.stored.Tracks += size
	}
}

func (u *usage) reservePicture(size int64) bool {
	u.mu.Lock()
	defer u.mu.Unlock()
	if u.stored.Pictures+size <= u.stored.pictureBudget() {
		u.stored.Pictures += size
		return true
	}
	select {
	case u.crowded <- struct{}{}:
	default: // the previous signal has not been received yet
	}
	return false
}

func (u *usage) releasePicture(size int64) {
	u.mu.Lock()
	defer u.mu.Unlock()
	u.stored.Pictures = max(u.stored.Pictures-size, 0)
}

func (u *usage) deleted(f file) {
	u.mu.Lock()
	defer u.mu.Unlock()
	switch f.kind {
	case trackFile:
		u.stored.Tracks = max(u.stored.Tracks-f.Size, 0)
	case pictureFile:
		u.stored.Pictures = max(u.stored.Pictures-f.Size, 0)
	}
}

// A holding sums up one source's folder.
type holding struct {
	folder                               string
	compatibility, ladder, pictures, all sum
	watched                              archive.Object // without a Key if there is no such file
}

// A sum is the size of some files, and when the last of them was written.
type sum struct {
	bytes  int64
	newest time.Time
}

func (s *sum) add(f file) {
	if s.bytes += f.Size; f.Modified.After(s.newest) {
		s.newest = f.Modified
	}
}

func (h *holding) tracks(task Task) *sum {
	if task == Ladder {
		return &h.ladder
	}
	return &h.compatibility
}

// survey lists the whole store, and corrects its usage. It returns the holdings by folder.
func (s *Store) survey(ctx context.Context) (map[string]*holding, error) {
	holdings := map[string]*holding{}
	var tracks, pictures int64
	err := s.walk(ctx, func(f file) error {
		h := holdings[f.folder]
		if h == nil {
			h = &holding{folder: f.folder}
			holdings[f.folder] = h
		}
		switch h.all.add(f); f.kind {
		case trackFile:
			h.tracks(f.task).add(f)
			tracks += f.Size
		case pictureFile:
			h.pictures.add(f)
			pictures += f.Size
		case watchedFile:
			h.watched = f.Object
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	s.usage.set(tracks, pictures, s.now())
	return holdings, nil
}
