package catalog

import (
	"context"
	"errors"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"origin/internal/archive"
	"origin/internal/clock"
	derived "origin/internal/derive/store"
	"origin/internal/media"
	"origin/internal/media/advice"
	"origin/internal/media/mediatest"
	"origin/internal/sched"
)

// trackStore is a derived store in a bucket, with a track for each upload that it has a copy of.
type trackStore struct {
	*library
	listings atomic.Int64
	hangs    atomic.Bool
}

func (s *trackStore) Objects() archive.Archive { return s.library }

func (s *trackStore) Tracks(ctx context.Context, source archive.Object) ([]derived.Track, error) {
	if s.listings.Add(1); s.hangs.Load() {
		_ = clock.Sleep(ctx, 15*time.Second)
		return nil, errors.New("no response")
	}
	if o, err := s.Stat(ctx, source.Key); err == nil {
		return []derived.Track{{Object: o}}, nil
	}
	return nil, nil
}

func openWithTracks(t *testing.T, uploads *library) (*Catalog, *trackStore) {
	s := &trackStore{library: newLibrary()}
	return openOn(t, uploads, sched.Spec{}, Options{State: t.TempDir(), OnDemand: true, Memory: 1 << 24, Derived: Derived{Store: s}}), s
}

var (
	aFilm = mediatest.MP4{}.Film(mediatest.Options{Duration: time.Second})
	aRung = mediatest.MP4{}.Film(mediatest.Options{Duration: time.Second, Bitrate: 100_000})
)

func timedAsset(t *testing.T, c *Catalog, key string) (*Asset, time.Duration) {
	t.Helper()
	start := time.Now()
	a, err := c.Asset(t.Context(), key)
	if err != nil {
		t.Fatal(err)
	}
	return a, time.Since(start)
}

func TestAnOrdinaryTitleSeldomAsksTheDerivedStore(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		uploads := newLibrary()
		key := uploads.add("film", aFilm, 1)[0]
		c, s := openWithTracks(t, uploads)
		var a *Asset
		for range 100 {
			a, _ = timedAsset(t, c, key)
			time.Sleep(freshFor / 200)
		}
		for range 100 {
			if _, err := c.Version(t.Context(), key, a.Renditions[0].Version); err != nil {
				t.Fatal(err)
			}
			time.Sleep(freshFor)
		}
		if n := s.listings.Load(); n != 1 {
			t.Errorf("the store was listed %d times", n)
		}

		s.add("film", aRung, 1) // as another node would
		if _, took := timedAsset(t, c, key); took > 0 {
			t.Errorf("a request waited %v", took)
		}
		time.Sleep(time.Second)
		if a, _ := timedAsset(t, c, key); len(a.Renditions) != 2 {
			t.Errorf("there are %d renditions", len(a.Renditions))
		}
	})
}

func TestADerivedStoreThatHangsHoldsUpNoTitleThatCanDoWithoutIt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		uploads := newLibrary()
		keys := uploads.add("film", aFilm, 4*maxTrackScans)
		refused := uploads.add("old", []byte("RIFF\x00\x00\x00\x00AVI LIST"), 1)[0]
		c, s := openWithTracks(t, uploads)
		s.add("film", aRung, 1)
		s.add("old", aRung, 1)
		for _, key := range []string{keys[0], refused} {
			if err := c.Derived(t.Context(), key); err != nil {
				t.Fatal(err)
			}
		}
		insistOnAll(t, c, keys)()
		s.hangs.Store(true)
		time.Sleep(freshFor)

		var waited time.Duration
		for _, key := range keys {
			a, took := timedAsset(t, c, key)
			if waited += took; len(a.Renditions) != 1 {
				t.Errorf("%s is offered a rung that cannot be read", key)
			}
		}
		if _, took := timedAsset(t, c, refused); waited+took > checkTimeout || c.Ready() != nil {
			t.Errorf("all requests together waited %v, and Ready gives %v", waited+took, c.Ready())
		}

		s.hangs.Store(false)
		time.Sleep(2 * time.Minute)
		timedAsset(t, c, keys[0]) // it finds that out, without waiting
		time.Sleep(time.Second)
		if a, _ := timedAsset(t, c, keys[0]); len(a.Renditions) != 2 {
			t.Errorf("there are %d renditions once the store is back", len(a.Renditions))
		}
	})
}

func TestSoundAloneDoesNotStandInForARefusedVideo(t *testing.T) {
	sound := Record{Summary: &Summary{}}
	for refusal, want := range map[string]bool{media.UnsupportedVideo("ProRes", advice.Source{}).Error(): false, media.UnsupportedAudio("PCM", advice.Source{}).Error(): true} {
		if _, got := bestTrack(refusal, []Record{sound}); got != want {
			t.Errorf("it is %v for %q", got, refusal)
		}
	}
}
