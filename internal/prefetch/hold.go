package prefetch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"origin/internal/chunks"
	"origin/internal/media"
	"origin/internal/stream"
	"origin/internal/tier"
)

// ErrNoRoom means that a title does not fit beside those already held.
var ErrNoRoom = errors.New("no room on the cache's disks")

// hold keeps a title on disk: for good if it is pinned, and for a while if it
// was warmed. Without that, a title that no one has watched yet would be the
// very next victim.
type hold struct {
	key     string
	until   time.Time // zero if it is pinned
	streams []chunks.Stream
	basis   basis // from which they were chosen
	whole   extent
	own     extent // what is this node's
	swept   Share  // outside of which its chunks were last dropped, if they have been
	err     error  // why the last try left it incomplete

	converting bool      // it waits for a track
	checked    time.Time // when it was last asked whether it lacks one
}

type extent struct{ bytes, footprint int64 }

func (e *extent) add(size int64) {
	e.bytes, e.footprint = e.bytes+size, e.footprint+tier.Footprint(size)
}

func (h hold) pinned() bool { return h.until.IsZero() }

// cover sets the streams that a hold keeps, and measures them.
func (h *hold) cover(streams []stream.Stream, share Share) {
	h.streams, h.whole, h.own = nil, extent{}, extent{}
	for _, s := range streams {
		h.streams = append(h.streams, s.ID())
		for n := range int(s.ID().Chunks) {
			if h.whole.add(s.SizeOf(n)); share.Keeps(s.ID().Chunk(n)) {
				h.own.add(s.SizeOf(n))
			}
		}
	}
}

// Pin has a title fetched and kept on disk until it is unpinned. One that needs converting is
// converted first.
func (f *Fetcher) Pin(ctx context.Context, key string) error { return f.hold(ctx, key, time.Time{}) }

// Warm has a title fetched and kept on disk for a while, after which the policy
// judges it like any other. It never shortens a hold.
func (f *Fetcher) Warm(ctx context.Context, key string, keep time.Duration) error {
	return f.WarmUntil(ctx, key, time.Now().Add(keep))
}

// WarmUntil is Warm with an end in place of a length.
func (f *Fetcher) WarmUntil(ctx context.Context, key string, until time.Time) error {
	return f.hold(ctx, key, until)
}

func (f *Fetcher) hold(ctx context.Context, key string, until time.Time) error {
	if _, err := f.upload(ctx, key); err != nil {
		return err
	}
	streams, err := f.streamsOf(ctx, key)
	h := hold{key: key, until: until}
	if media.IsConvertible(err) && f.Tier.Capacity() > 0 {
		refusal := err
		if h.converting, err = f.convert(ctx, key); err == nil && !h.converting {
			err = refusal
		}
	}
	if err != nil {
		return err
	}
	f.changing.Lock()
	defer f.changing.Unlock()
	if old, ok := f.holdOf(key); ok && !h.pinned() && (old.pinned() || old.until.After(until)) {
		h.until = old.until
	}
	h.cover(streams, f.Share())
	if err := f.checkRoom(h); err != nil {
		return err
	}
	f.put(h)
	f.save()
	f.wake()
	return nil
}

// Renew has the streams of every hold chosen again, since Options.Streams now gives others.
func (f *Fetcher) Renew() {
	f.renewals.Add(1)
	f.wake()
}

func (f *Fetcher) wake() {
	select {
	case f.changed <- struct{}{}:
	default:
	}
}

func (f *Fetcher) checkRoom(h hold) error {
	room := f.Tier.Capacity()
	for _, other := range f.allHolds() {
		if other.key != h.key {
			room -= other.own.footprint
		}
	}
	if h.own.footprint > room {
		return fmt.Errorf("%w: the title needs %d bytes, and %d are not pinned or warm; unpin another, or enlarge cache.disks",
			ErrNoRoom, h.own.footprint, max(room, 0))
	}
	return nil
}

// Release ends a title's pin or warming. What is on disk stays until the policy
// wants the room.
func (f *Fetcher) Release(key string) {
	f.changing.Lock()
	defer f.changing.Unlock()
	if _, ok := f.holdOf(key); ok {
		f.remove(key)
		f.save()
	}
}

// Purge releases a title, ends its old versions, and removes every part of it and of its
// derived tracks from disk and RAM.
func (f *Fetcher) Purge(ctx context.Context, key string) (err error) {
	f.Release(key)
	f.Catalog.EndOldVersions(ctx, key)
	for _, title := range f.Catalog.IDs(key) {
		f.mu.Lock()
		f.purged.add(title)
		f.mu.Unlock()
		err = cmp.Or(err, f.stopJobs(ctx, title))
		stream.Purge(title, f.Pool, f.Tier)
	}
	return err
}

// put, remove and tellTier are for a caller who has f.changing.

func (f *Fetcher) put(h hold) {
	f.tellTier(h)
	f.mu.Lock()
	defer f.mu.Unlock()
	f.metrics.held.Add(float64(h.own.bytes - f.holds[h.key].own.bytes))
	f.holds[h.key] = h
}

func (f *Fetcher) remove(key string) {
	f.tellTier(hold{key: key})
	f.mu.Lock()
	defer f.mu.Unlock()
	f.metrics.held.Sub(float64(f.holds[key].own.bytes))
	delete(f.holds, key)
}

// tellTier has a hold's streams kept in place of those that it had. The tier knows each derived
// track as a title of its own.
func (f *Fetcher) tellTier(h hold) {
	old, _ := f.holdOf(h.key)
	byTitle := map[chunks.Title][]chunks.Stream{chunks.TitleOf(h.key): nil}
	for _, s := range old.streams {
		byTitle[s.Title] = nil
	}
	for _, s := range h.streams {
		byTitle[s.Title] = append(byTitle[s.Title], s)
	}
	for title, streams := range byTitle {
		f.Tier.Hold(title, streams)
	}
}
