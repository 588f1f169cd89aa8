package sched

import (
	"bytes"
	"context"
	"io"
	"math/rand/v2"
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

// live runs a test with a scheduler of one device, on a fake clock.
func live(t *testing.T, spec Spec, test func(*testing.T, *Scheduler, *Device)) {
	synctest.Test(t, func(t *testing.T) {
		d := NewDevice(spec)
		sc := New(Settings{Policy: Proportional, Cycle: chunkTime}, []*Device{d}, nil)
		ctx, stop := context.WithCancel(t.Context())
		defer stop()
		go sc.Run(ctx, func(Turn) {})
		test(t, sc, d)
	})
}

func body(size int) io.ReadCloser { return io.NopCloser(bytes.NewReader(make([]byte, size))) }

func readChunk(t *testing.T, sc *Scheduler, c *flat) {
	ticket := sc.Request(BestEffort(c), c, 0, 1)
	defer ticket.Done()
	if err := ticket.Wait(t.Context()); err != nil {
		t.Error(err)
	}
	_, _ = io.Copy(io.Discard, ticket.Meter(t.Context(), body(chunkBytes)))
}

func TestASetBandwidthIsACeiling(t *testing.T) {
	live(t, Spec{Bandwidth: 10e6, Overlaps: true}, func(t *testing.T, sc *Scheduler, d *Device) {
		for _, readers := range []int{1, 20} {
			start := time.Now()
			var wg sync.WaitGroup
			for range readers {
				wg.Go(func() { readChunk(t, sc, &flat{chunks: 1, device: d}) })
			}
			wg.Wait()
			if rate := float64(readers*chunkBytes) / time.Since(start).Seconds(); rate < 9.5e6 || rate > 11e6 {
				t.Errorf("%d readers got %.0f B/s", readers, rate)
			}
		}
	})
}

type unawaited struct{}

func (unawaited) Next(context.Context, int64) (bool, error) { return false, nil }

func TestABackgroundReadIsReadInSlicesThatAViewerNeverWaitsFor(t *testing.T) {
	live(t, Spec{Bandwidth: 10e6, Overlaps: true}, func(t *testing.T, sc *Scheduler, d *Device) {
		const size = 30e6
		var opened int64
		backgroundRead, err := sc.OpenBackground(t.Context(), d, size, unawaited{}, func(offset, length int64) (io.ReadCloser, error) {
			if offset != opened || length > 10e6 || offset == 0 && length > firstSlice {
				t.Errorf("after %d bytes, a slice of %d is read from %d", opened, length, offset)
			}
			opened += length
			return body(int(length)), nil
		})
		if err != nil {
			t.Fatal(err)
		}
		var wg sync.WaitGroup
		defer wg.Wait()
		wg.Go(func() {
			defer backgroundRead.Close()
			if n, err := io.Copy(io.Discard, backgroundRead); n != size || err != nil {
				t.Errorf("the chore read %d bytes, with error %v", n, err)
			}
		})
		time.Sleep(500 * time.Millisecond)
		c := &flat{chunks: 1, device: d}
		s, err := sc.Admit(t.Context(), Whole(c))
		if err != nil {
			t.Fatal(err)
		}
		ticket := sc.Request(s, c, 0, 1)
		defer ticket.Done()
		select {
		case <-ticket.Granted():
		default:
			t.Error("the viewer's read waits")
		}
	})
}

func TestReadsThatHangDoNotBlockTheDevice(t *testing.T) {
	live(t, Spec{Guess: 1e6, Overlaps: true}, func(t *testing.T, sc *Scheduler, d *Device) {
		c := &flat{chunks: 1, device: d}
		for range 3 {
			defer sc.Request(BestEffort(c), c, 0, 1).Done()
		}
		start := time.Now()
		readChunk(t, sc, c)
		if took := time.Since(start); took == 0 || took > 2*time.Second {
			t.Errorf("a read behind three that hang took %v", took)
		}
	})
}

// guarded is a title that counts the lookups that are made under a scheduler's lock.
type guarded struct {
	*flat
	scheduler *Scheduler
	locked    int
}

func (c *guarded) Locate(n int) Place {
	if c.scheduler.mu.TryLock() {
		c.scheduler.mu.Unlock()
	} else {
		c.locked++
	}
	return c.flat.Locate(n)
}

func TestATitleIsLookedUpBeforeTheLockIsTaken(t *testing.T) {
	live(t, Spec{Bandwidth: 10e6, Overlaps: true}, func(t *testing.T, sc *Scheduler, d *Device) {
		disk := NewDevice(Spec{Kind: "disk"})
		c := &guarded{flat: &flat{chunks: 1200, device: d, elsewhere: map[int]Place{600: {Device: disk, Bytes: 7, Cached: true}}}, scheduler: sc}
		s, err := sc.Admit(t.Context(), Whole(c))
		if err != nil || c.locked > 5 {
			t.Fatalf("%d chunks were looked up under the lock, with error %v", c.locked, err)
		}
		if s.reservationOf(disk) == nil || s.reservationOf(d).needed.bytes != chunkRate || s.timeline != c {
			t.Errorf("the shares are %+v, of %T", s.reservations, s.timeline)
		}
	})
}

// slowing reads at memory speed up to some offset, and then at 100 kB/s.
type slowing struct {
	io.Reader
	offset, from int64
}

func (s *slowing) Read(p []byte) (int, error) {
	n, err := s.Reader.Read(p)
	if s.offset += int64(n); s.offset > s.from {
		time.Sleep(time.Duration(n) * time.Second / 100_000)
	} else {
		time.Sleep(time.Microsecond)
	}
	return n, err
}

func TestASliceIsBrokenOffWhenTheLinkSlowsAndNoByteIsLost(t *testing.T) {
	live(t, Spec{Guess: 125e6, Overlaps: true}, func(t *testing.T, sc *Scheduler, d *Device) {
		content := make([]byte, 12<<20)
		_, _ = rand.NewChaCha8([32]byte{}).Read(content)
		var longest time.Duration
		opened := time.Now()
		backgroundRead, err := sc.OpenBackground(t.Context(), d, int64(len(content)), unawaited{}, func(offset, length int64) (io.ReadCloser, error) {
			longest, opened = max(longest, time.Since(opened)), time.Now()
			return io.NopCloser(&slowing{bytes.NewReader(content[offset:][:length]), offset, 6 << 20}), nil
		})
		if err != nil {
			t.Fatal(err)
		}
		defer backgroundRead.Close()
		var got bytes.Buffer
		if _, err := io.Copy(struct{ io.Writer }{&got}, backgroundRead); err != nil || !bytes.Equal(got.Bytes(), content) {
			t.Errorf("got %d other bytes and %v", got.Len(), err)
		}
		if longest = max(longest, time.Since(opened)); longest > 5*time.Second {
			t.Errorf("one slice kept the link for %v", longest)
		}
	})
}
