package load

import (
	"context"
	"errors"
	"net/http"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"origin/internal/clock"
)

// These follow hls.js's defaults for segments.
const (
	tick       = 100 * time.Millisecond // between looks at a full buffer
	retries    = 6
	firstDelay = time.Second
	lastDelay  = 8 * time.Second
)

// A viewer is one playback, with connections of its own.
type viewer struct {
	crowd    *crowd
	playlist string
	client   http.Client
	session  session
	arrived  time.Time

	mu       sync.Mutex
	playback playback
	refused  bool
}

// watch returns when the title has played to its end, ctx has ended, or it is
// clear that the title will not start.
func (v *viewer) watch(ctx context.Context) {
	defer v.client.CloseIdleConnections()

	first, err := v.getPlaylist(ctx, v.playlist)
	switch {
	case ctx.Err() != nil:
		return
	case errors.Is(err, statusError(http.StatusServiceUnavailable)):
		v.update(func(*playback) { v.refused = true })
		return
	case err != nil:
		v.crowd.count("playlist", err)
		return
	}

	tracks := max(1, len(first.tracks))
	v.update(func(p *playback) { p.tracks = make([]buffer, tracks) })
	group, fetching := errgroup.WithContext(ctx)
	for track := range tracks {
		group.Go(func() error { return v.follow(fetching, first, track) })
	}
	err = group.Wait()

	switch p, _ := v.outcome(); {
	case err == nil:
		_ = clock.Sleep(ctx, p.playable()-p.position)
	case !p.started.IsZero():
		<-ctx.Done() // the buffer runs out, and the rest of the run is a stall
	}
}

// follow fetches one track to its end, as fast as the buffer has room.
func (v *viewer) follow(ctx context.Context, first *playlist, track int) error {
	list := first
	if len(first.tracks) > 0 {
		if err := v.retry(ctx, "playlist", func() (err error) {
			list, err = v.getMediaPlaylist(ctx, first.tracks[track])
			return err
		}); err != nil {
			return err
		}
	}

	scratch := make([]byte, 64<<10)
	fetch := func(s segment) error {
		return v.retry(ctx, "segment", func() error {
			return v.getSegment(ctx, list.base, s, v.ahead(track), scratch)
		})
	}
	if list.header != nil {
		if err := fetch(*list.header); err != nil {
			return err
		}
	}
	for i, s := range list.segments {
		if err := v.awaitRoom(ctx, track); err != nil {
			return err
		}
		if !s.gap {
			if err := fetch(s); err != nil {
				return err
			}
		}
		v.update(func(p *playback) { p.add(track, s.duration, i == len(list.segments)-1) })
	}
	return nil
}

func (v *viewer) awaitRoom(ctx context.Context, track int) error {
	for {
		excess := v.ahead(track) - v.crowd.options.Buffer
		if excess < 0 {
			return nil
		}
		if err := clock.Sleep(ctx, max(excess, tick)); err != nil {
			return err
		}
	}
}

// retry counts each failure of try, other than one that the end of ctx caused.
func (v *viewer) retry(ctx context.Context, kind string, try func() error) error {
	for n := 0; ; n++ {
		err := try()
		if err == nil || ctx.Err() != nil {
			return err
		}
		v.crowd.count(kind, err)
		if n == retries || permanent(err) {
			return err
		}
		if err := clock.Sleep(ctx, min(firstDelay<<n, lastDelay)); err != nil {
			return err
		}
	}
}

// update brings the playback up to the present, and calls f under the lock.
func (v *viewer) update(f func(*playback)) {
	v.mu.Lock()
	defer v.mu.Unlock()
	v.playback.advance(time.Now())
	f(&v.playback)
}

func (v *viewer) ahead(track int) (d time.Duration) {
	v.update(func(p *playback) { d = p.ahead(track) })
	return d
}

// outcome returns the playback so far. Its tracks are shared, and may be read
// only when none is being fetched.
func (v *viewer) outcome() (sofar playback, refused bool) {
	v.update(func(p *playback) { sofar, refused = *p, v.refused })
	return sofar, refused
}
