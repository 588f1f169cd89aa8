package prefetch

import (
	"context"
	"errors"
	"time"

	"origin/internal/runs"
	"origin/internal/stream"
)

// followPolicy fetches rising titles when a period ends or, if that is at a peak
// hour, when the peak is over.
func (f *Fetcher) followPolicy(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-f.Tier.PeriodEnded():
		}
		for !f.OffPeak(time.Now()) {
			f.takePurged()
			select {
			case <-ctx.Done():
				return
			case <-time.After(time.Minute):
			}
		}
		purged := f.takePurged()
		for _, upTo := range f.Tier.Ahead() {
			if purged[upTo.Title] {
				continue
			}
			err := f.asJob(ctx, upTo.Title, func(ctx context.Context) error { return f.fetchAhead(ctx, upTo) })
			if err != nil && !errors.Is(err, errDeclined) && !errors.Is(err, context.Canceled) {
				f.Log.Debug("cannot fetch a rising title ahead", "err", err)
			}
		}
	}
}

// takePurged returns the titles purged since the last call. The viewings before
// a purge are no reason to undo it.
func (f *Fetcher) takePurged() (purged map[runs.Title]bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	purged, f.purged = f.purged, map[runs.Title]bool{}
	return purged
}

func (f *Fetcher) fetchAhead(ctx context.Context, upTo runs.ID) error {
	f.mu.Lock()
	purged := f.purged[upTo.Title]
	f.mu.Unlock()
	if purged {
		return nil
	}
	s, err := f.find(ctx, upTo.Stream)
	for n := 0; s != nil && err == nil && n <= int(upTo.N) && f.OffPeak(time.Now()); n++ {
		var fetched int64
		fetched, err = f.fetchRun(ctx, s, n)
		f.Tier.Prefetched(upTo.Run(n), fetched)
	}
	return err
}

// find returns the stream that has an ID, or nil if it has since been replaced
// or has not been asked for lately.
func (f *Fetcher) find(ctx context.Context, id runs.Stream) (*stream.Stream, error) {
	key, ok := f.Catalog.KeyOf(id.Title)
	if !ok {
		return nil, nil
	}
	var streams []stream.Stream
	if id.Rendition == runs.Raw {
		object, err := f.Catalog.Object(ctx, key)
		if err != nil {
			return nil, err
		}
		streams = append(streams, stream.Raw(object))
	} else {
		title, err := f.Catalog.Title(ctx, key)
		if err != nil {
			return nil, err
		}
		streams = streamsOf(title)
	}
	for i := range streams {
		if streams[i].ID() == id {
			return &streams[i], nil
		}
	}
	return nil, nil
}
