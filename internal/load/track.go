package load

import (
	"cmp"
	"context"
	"errors"
	"time"

	"origin/internal/clock"
)

const scratchSize = 64 << 10

// errAbandoned ends a request for a segment that would come too late.
var errAbandoned = errors.New("abandoned")

// A track fetches the main stream or the audio of one viewer, from one variant
// at a time.
type track struct {
	viewer    *viewer
	number    int // among the playback's tracks
	abr       abr
	playlists []*playlist // for each rung of the ladder, nil until it is needed
	scratch   []byte

	header *segment      // the EXT-X-MAP that was fetched last
	end    time.Duration // of what has been fetched
}

func newTrack(v *viewer, number int, ladder []variant) *track {
	return &track{
		viewer: v, number: number, abr: abr{ladder: ladder, speed: v.crowd.options.speed()},
		playlists: make([]*playlist, len(ladder)), scratch: make([]byte, scratchSize),
	}
}

// follow fetches the track to its end, as fast as the buffer has room. For a
// preloading player it fetches the first segments, and buffers none.
func (t *track) follow(ctx context.Context) error {
	v, preload := t.viewer, t.viewer.crowd.options.Preload
	for taken, previous := 0, 0; ; {
		if err := t.awaitRoom(ctx); err != nil {
			return err
		}
		rung := t.abr.choose(timeToPlay(v.ahead(t.number), t.abr.speed), v.suggested.Load())
		list, err := t.open(ctx, rung)
		if err != nil {
			return err
		}
		i := list.segmentAfter(t.end)
		size, err := t.fetch(ctx, rung, list.segments[i])
		if errors.Is(err, errAbandoned) {
			v.note(func(t *tally) { t.abandoned++ })
			continue
		} else if err != nil {
			return err
		}

		added, last := max(0, list.segments[i].end-t.end), i == len(list.segments)-1
		t.end += added
		if preload == 0 {
			t.buffer(added, size, last, rung != previous)
		}
		if taken, previous = taken+1, rung; last || taken == preload {
			return nil
		}
	}
}

// buffer gives a whole segment to the playback.
func (t *track) buffer(length time.Duration, size int64, last, switched bool) {
	t.viewer.update(func(p *playback) { p.add(t.number, length, last) })
	t.viewer.note(func(sum *tally) {
		sum.bytes += size
		if t.number == 0 {
			sum.media += length
		}
		if switched {
			sum.switches++
		}
	})
}

func (t *track) awaitRoom(ctx context.Context) error {
	for {
		var full bool
		var wait time.Duration
		t.viewer.update(func(p *playback) {
			room := t.viewer.crowd.options.Buffer
			if full = p.ahead(t.number) >= room; full {
				wait = p.until(p.tracks[t.number].end - room)
			}
		})
		if !full {
			return nil
		}
		if err := clock.Sleep(ctx, max(wait, tick)); err != nil {
			return err
		}
	}
}

// open returns a rung's media playlist.
func (t *track) open(ctx context.Context, rung int) (*playlist, error) {
	v := t.viewer
	if t.playlists[rung] == nil {
		if err := v.retry(ctx, "playlist", func() (err error) {
			t.playlists[rung], err = v.getMediaPlaylist(ctx, t.abr.ladder[rung].url)
			return err
		}); err != nil {
			return nil, err
		}
	}
	return t.playlists[rung], nil
}

// fetch gets a segment and any new header, measures the throughput, and returns the size.
func (t *track) fetch(ctx context.Context, rung int, s segment) (size int64, err error) {
	if s.gap {
		return 0, nil
	}
	if s.header != nil && s.header != t.header {
		t.header = s.header
		get := func() error { return t.getSegment(ctx, t.playlists[rung].base, *s.header, new(transfer)) }
		if err := t.viewer.retry(ctx, "segment", get); err != nil {
			return 0, err
		}
	}
	err = t.viewer.retry(ctx, "segment", func() (err error) {
		var progress transfer
		began := time.Now()
		if rung == 0 {
			err = t.getSegment(ctx, t.playlists[rung].base, s, &progress)
		} else {
			err = t.getOrAbandon(ctx, rung, s, &progress)
		}
		if size = progress.received.Load(); err == nil {
			t.abr.measure(size, time.Since(began), s.duration)
		}
		return err
	})
	return size, err
}

// getOrAbandon looks at a request each tick, and ends it if a lower rung would
// serve the viewer better.
func (t *track) getOrAbandon(ctx context.Context, rung int, s segment, progress *transfer) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	progress.size.Store(cmp.Or(s.length, int64(float64(t.abr.ladder[rung].bandwidth)/8*s.duration.Seconds())))
	began, done := time.Now(), make(chan error)
	go func() { done <- t.getSegment(ctx, t.playlists[rung].base, s, progress) }()

	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for {
		select {
		case err := <-done:
			return err
		case <-ticker.C:
		}
		a := attempt{rung: rung, length: s.duration, size: progress.size.Load(), received: progress.received.Load(), elapsed: time.Since(began)}
		if t.abr.tooLate(a, timeToPlay(t.viewer.ahead(t.number), t.abr.speed)) {
			cancel()
			if err := <-done; err == nil {
				return nil
			}
			t.abr.abandon(a)
			return errAbandoned
		}
	}
}
