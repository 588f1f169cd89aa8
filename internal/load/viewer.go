package load

import (
	"context"
	"errors"
	"net/http"
	"sync"
	"sync/atomic"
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

// A viewer is one playback or download, with connections of its own.
type viewer struct {
	crowd    *crowd
	playlist string
	client   http.Client
	session  session
	arrived  time.Time
	// suggested is the server's latest maximum bitrate, or zero for none.
	suggested atomic.Int64

	mu       sync.Mutex
	playback playback
	tally    tally
}

// A tally is what has happened to a viewer, apart from its playback.
type tally struct {
	refusals  int
	refused   bool      // it has had a refusal, and nothing better since
	admitted  time.Time // when its first request succeeded
	preloaded bool
	firstByte time.Time // of a download

	switches, abandoned int
	// bytes and media are the size and the length of the segments in its buffer
	// or played. Separate audio adds to the size alone.
	bytes int64
	media time.Duration
}

// watch returns when the title has played to its end, ctx has ended, or it is
// clear that the title will not start.
func (v *viewer) watch(ctx context.Context) {
	defer v.client.CloseIdleConnections()
	if v.crowd.options.Download > 0 {
		v.download(ctx)
		return
	}

	var first *playlist
	if !v.enter(ctx, "playlist", func() (err error) {
		if err = v.probe(ctx); err == nil {
			first, err = v.getPlaylist(ctx, v.playlist)
		}
		return err
	}) {
		return
	}

	tracks := v.tracksOf(first)
	v.update(func(p *playback) { p.tracks = make([]buffer, len(tracks)) })
	group, fetching := errgroup.WithContext(ctx)
	for _, t := range tracks {
		group.Go(func() error { return t.follow(fetching) })
	}
	err := group.Wait()

	switch p, _ := v.outcome(); {
	case v.crowd.options.Preload > 0:
		v.note(func(t *tally) { t.preloaded = err == nil })
	case err == nil:
		_ = clock.Sleep(ctx, p.until(p.playable()))
	case !p.started.IsZero():
		<-ctx.Done() // the buffer runs out, and the rest of the run is a stall
	}
}

// tracksOf returns the main track, and the audio if that comes apart.
func (v *viewer) tracksOf(first *playlist) []*track {
	if len(first.variants) == 0 {
		only := newTrack(v, 0, []variant{{url: v.playlist}})
		only.playlists[0] = first
		return []*track{only}
	}
	ladder := first.choose(v.crowd.options.Rendition)
	tracks := []*track{newTrack(v, 0, ladder)}
	if audio := ladder[0].audio; audio != "" {
		tracks = append(tracks, newTrack(v, 1, []variant{{url: audio}}))
	}
	return tracks
}

// retry counts each failure of try, other than one that the end of ctx or the
// viewer itself caused.
func (v *viewer) retry(ctx context.Context, kind string, try func() error) error {
	for n := 0; ; n++ {
		err := try()
		if err == nil || ctx.Err() != nil || errors.Is(err, errAbandoned) {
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

// note calls f under the lock.
func (v *viewer) note(f func(*tally)) {
	v.mu.Lock()
	defer v.mu.Unlock()
	f(&v.tally)
}

// outcome returns what has happened so far. The playback's tracks are shared, and
// may be read only when none is being fetched.
func (v *viewer) outcome() (sofar playback, t tally) {
	v.update(func(p *playback) { sofar, t = *p, v.tally })
	return sofar, t
}
