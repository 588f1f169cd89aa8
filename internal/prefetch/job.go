package prefetch

import (
	"context"
	"errors"

	"origin/internal/chunks"
	"origin/internal/stream"
)

var errDeclined = errors.New("the disks have no room for the rest, or cannot be written")

// job is the fetching of one title, which a purge must be able to stop.
type job struct {
	title  chunks.Title
	cancel context.CancelFunc
	done   chan struct{}
}

func (f *Fetcher) asJob(ctx context.Context, title chunks.Title, work func(context.Context) error) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	j := &job{title, cancel, make(chan struct{})}
	f.mu.Lock()
	f.jobs[j] = struct{}{}
	f.mu.Unlock()
	defer func() {
		f.mu.Lock()
		delete(f.jobs, j)
		f.mu.Unlock()
		close(j.done)
	}()
	return work(ctx)
}

// stopJobs returns once no job is fetching a title.
func (f *Fetcher) stopJobs(ctx context.Context, title chunks.Title) error {
	var stopping []*job
	f.mu.Lock()
	for j := range f.jobs {
		if j.title == title {
			j.cancel()
			stopping = append(stopping, j)
		}
	}
	f.mu.Unlock()
	for _, j := range stopping {
		select {
		case <-j.done:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return nil
}

// fetchChunk brings a chunk to disk, and returns the archive bytes that this took.
// It reads nothing that the disk would not take.
func (f *Fetcher) fetchChunk(ctx context.Context, s *stream.Stream, n int) (int64, error) {
	f.Tier.Await(ctx, s.ID().Title)
	switch id := s.ID().Chunk(n); {
	case ctx.Err() != nil:
		return 0, ctx.Err()
	case f.Tier.Has(id), !f.Share().Keeps(id):
		return 0, nil
	case !f.Tier.Wants(id, s.SizeOf(n)):
		return 0, errDeclined
	}
	return f.Reader.Warm(ctx, s, n)
}
