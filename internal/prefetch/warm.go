package prefetch

import (
	"context"
	"slices"
	"time"

	"origin/internal/chunks"
)

// checkEvery is how soon it is noticed that a held title has left the disk, as
// when it is replaced or the cache folder is deleted.
const checkEvery = 15 * time.Second

// keepWarm fetches what is missing of the held titles, and ends the holds whose
// time is up.
func (f *Fetcher) keepWarm(ctx context.Context) {
	for {
		next := f.expire(time.Now())
		f.saveIfMissing()
		for _, h := range f.allHolds() {
			if ctx.Err() != nil || f.isComplete(h) {
				continue
			}
			err := f.asJob(ctx, chunks.TitleOf(h.key), func(ctx context.Context) error { return f.warm(ctx, h.key) })
			f.update(h.key, func(h *hold) { h.err = err })
		}
		select {
		case <-ctx.Done():
			return
		case <-f.changed:
		case <-f.Converted:
		case <-time.After(time.Until(next)):
		}
	}
}

func (f *Fetcher) isComplete(h hold) bool {
	return f.Status(h.key).MissingBytes == 0 && h.swept == f.Share() && h.basis == f.basisOf(h.key) && !h.mayLackTracks()
}

// expire ends the holds that are over, and returns when to look again.
func (f *Fetcher) expire(now time.Time) (next time.Time) {
	f.changing.Lock()
	defer f.changing.Unlock()
	next = now.Add(checkEvery)
	for _, h := range f.allHolds() {
		switch {
		case h.pinned():
		case !h.until.After(now):
			f.remove(h.key) // the file can wait, as restoring it ends the same way
		case h.until.Before(next):
			next = now.Add(h.until.Sub(now)) // a stored end has no monotonic reading to wait by
		}
	}
	return next
}

func (f *Fetcher) warm(ctx context.Context, key string) error {
	converting, err := f.convert(ctx, key)
	f.update(key, func(h *hold) { h.converting, h.checked = converting || err != nil, time.Now() }) // after an error it is asked again
	basis := f.basisOf(key)
	streams, err := f.heldStreams(ctx, key)
	if err != nil {
		return err
	}
	share := f.Share()
	f.update(key, func(h *hold) {
		h.cover(streams, share)
		h.swept, h.basis = share, basis
	})
	for _, s := range streams {
		for n := range int(s.ID().Chunks) {
			if id := s.ID().Chunk(n); !share.Keeps(id) {
				f.Tier.Drop(id) // or the hold would keep it for good
			}
		}
	}
	for _, s := range streams {
		for n := range int(s.ID().Chunks) {
			if _, held := f.holdOf(key); !held {
				return nil
			}
			fetched, err := f.fetchChunk(ctx, &s, n)
			f.metrics.warmed.Add(float64(fetched))
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// update changes a hold, unless it has been released.
func (f *Fetcher) update(key string, change func(*hold)) {
	f.changing.Lock()
	defer f.changing.Unlock()
	h, ok := f.holdOf(key)
	if !ok {
		return
	}
	streams := h.streams
	change(&h)
	if f.put(h); !slices.Equal(streams, h.streams) {
		f.save()
	}
}
