package prefetch

import (
	"context"
	"errors"
	"slices"
	"time"

	"origin/internal/catalog"
	"origin/internal/chunks"
	"origin/internal/clock"
	"origin/internal/packager"
	"origin/internal/stream"
)

// followPolicy fetches rising titles.
func (f *Fetcher) followPolicy(ctx context.Context) {
	for ctx.Err() == nil {
		for _, upTo := range f.awaitPlan(ctx) {
			err := f.asJob(ctx, upTo.Title, func(ctx context.Context) error { return f.fetchAhead(ctx, upTo) })
			if err != nil && !errors.Is(err, errDeclined) && !errors.Is(err, context.Canceled) {
				f.Log.Debug("cannot fetch a rising title ahead", "err", err)
			}
		}
	}
}

// awaitPlan returns what to fetch when a period ends or, if that is at a peak
// hour, when the peak is over. The viewings before a purge are no reason to undo it.
func (f *Fetcher) awaitPlan(ctx context.Context) []chunks.ID {
	select {
	case <-ctx.Done():
		return nil
	case <-f.Tier.PeriodEnded():
	}
	for !f.OffPeak(time.Now()) {
		if clock.Sleep(ctx, time.Minute) != nil {
			return nil
		}
	}
	f.mu.Lock()
	purged := f.purged
	f.purged = purges{}
	f.mu.Unlock()
	return slices.DeleteFunc(f.Tier.Ahead(), func(upTo chunks.ID) bool { return purged.has(upTo.Title) })
}

// maxPurges bounds the record of purges, which under lru no plan ever clears.
const maxPurges = 4096

// purges is a set of titles. Once full it stands for all, which costs one plan.
type purges map[chunks.Title]bool

func (p purges) add(title chunks.Title) {
	if len(p) < maxPurges {
		p[title] = true
	}
}

func (p purges) has(title chunks.Title) bool { return p[title] || len(p) == maxPurges }

func (f *Fetcher) fetchAhead(ctx context.Context, upTo chunks.ID) error {
	f.mu.Lock()
	purged := f.purged.has(upTo.Title)
	f.mu.Unlock()
	if purged {
		return nil
	}
	s, err := f.find(ctx, upTo.Stream)
	for n := 0; s != nil && err == nil && n <= int(upTo.N) && f.OffPeak(time.Now()); n++ {
		var fetched int64
		fetched, err = f.fetchChunk(ctx, s, n)
		f.Tier.Prefetched(upTo.Chunk(n), fetched)
	}
	return err
}

// find returns the stream that has an ID, or nil if it has since been replaced
// or has not been asked for lately.
func (f *Fetcher) find(ctx context.Context, id chunks.Stream) (*stream.Stream, error) {
	key, ok := f.Catalog.KeyOf(id.Title)
	if !ok {
		return nil, nil
	}
	var s stream.Stream
	if id.OutputID == chunks.Raw {
		object, err := f.Catalog.Object(ctx, key)
		if err != nil {
			return nil, err
		}
		s = stream.Raw(object)
	} else {
		file, err := f.Catalog.TitleByID(ctx, id.Title)
		if err != nil {
			return nil, err
		}
		s = f.packaged(ctx, file, id)
	}
	if s.ID() != id {
		return nil, nil
	}
	return &s, nil
}

// packaged returns a file's stream that has an ID, or else a zero one. The ID of an encrypted
// stream does not say which title the file was played in, so each is tried.
func (f *Fetcher) packaged(ctx context.Context, file *catalog.Title, id chunks.Stream) stream.Stream {
	spec, titles := packager.SpecOf(id.OutputID), []string{""}
	if id.OutputID.Encrypted() {
		titles = []string{file.Original()}
		if whole, ok := f.Catalog.PartOf(file.Original()); ok {
			titles = []string{whole.Key, file.Original()}
		}
	}
	for _, spec.Title = range titles {
		if output, err := f.Reader.Open(ctx, file, spec); err == nil {
			if s := stream.Of(file, output); s.ID() == id {
				return s
			}
		}
	}
	return stream.Stream{}
}
