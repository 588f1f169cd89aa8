package stream

import (
	"bytes"
	"context"
	"errors"
	"io"
	"log/slog"
	"math/rand/v2"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"origin/internal/archive"
	"origin/internal/body"
	"origin/internal/catalog"
	"origin/internal/packager"
	"origin/internal/sched"
	"origin/internal/tier"
	"origin/internal/tier/policy"
	"origin/internal/window"
	"origin/internal/window/keep"
)

const (
	objectChunks = 3
	memory       = 8 * packager.RawChunk
	crowd        = 4
)

// silentArchive has one object, and answers a read when it is told how.
type silentArchive struct {
	archive.Archive
	content []byte
	answer  chan error
}

func (a *silentArchive) Read(ctx context.Context, _ archive.Object, offset, length int64) (io.ReadCloser, error) {
	select {
	case err := <-a.answer:
		return io.NopCloser(bytes.NewReader(a.content[offset:][:length])), err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// rig is a Reader with one disk, and a raw object in a silentArchive.
type rig struct {
	*Reader
	*silentArchive
	object Stream
}

// withRig runs a test on a fake clock.
func withRig(t *testing.T, test func(*testing.T, rig)) {
	synctest.Test(t, func(t *testing.T) {
		log := slog.New(slog.NewTextHandler(t.Output(), nil))
		link, disk := sched.NewDevice(sched.Spec{Name: "archive"}), sched.NewDevice(sched.Spec{Name: "disk"})
		scheduler := sched.New(sched.Settings{Policy: sched.Proportional, Cycle: 6 * time.Second}, []*sched.Device{link, disk}, nil)
		disks, err := tier.Open(tier.Options{
			Disks:  []tier.Disk{{Path: t.TempDir(), Size: memory, Device: disk}},
			Policy: policy.PFP, Period: time.Hour, Scheduler: scheduler, Log: log,
		})
		if err != nil {
			t.Fatal(err)
		}
		defer disks.Close()
		pool, err := window.NewPool(memory, keep.Settings{}, nil)
		if err != nil {
			t.Fatal(err)
		}
		defer pool.Close()
		a := &silentArchive{content: make([]byte, objectChunks*packager.RawChunk), answer: make(chan error)}
		_, _ = rand.NewChaCha8([32]byte{}).Read(a.content)
		r := NewReader(Options{Archive: a, Tier: disks, Pool: pool, Scheduler: scheduler, Link: link, Log: log})
		defer r.Close()
		test(t, rig{r, a, Raw(catalog.Object{Object: archive.Object{Key: "a", Size: int64(len(a.content))}, ID: 1, Source: 1})})
	})
}

// download has clients ask for the object, and returns once its fetch has prepared
// every chunk. wait waits until each has had the object, or the given error.
func (r rig) download(t *testing.T, clients int, want error) (wait func()) {
	var sending sync.WaitGroup
	for range clients {
		sending.Go(func() {
			var got bytes.Buffer
			err := r.Send(t.Context(), body.Copying(&got), Player{}, &r.object, 0, r.object.Size())
			if !errors.Is(err, want) || err == nil && !bytes.Equal(got.Bytes(), r.content) {
				t.Errorf("a client got %d bytes and %v; want the object's bytes, or %v", got.Len(), err, want)
			}
		})
		synctest.Wait()
	}
	if used := r.pool.Used(); used != packager.RawChunk {
		t.Errorf("a fetch starts with %d bytes; want one chunk", used)
	}
	time.Sleep(idleAfter)
	synctest.Wait()
	if used := r.pool.Used(); used != r.object.Size() {
		t.Errorf("a fetch that waits has prepared %d bytes of %d", used, r.object.Size())
	}
	return sending.Wait
}

// wantAfter lets time pass, and checks where the object is then.
func (r rig) wantAfter(t *testing.T, wait time.Duration, onDisk, inRAM int64) {
	t.Helper()
	time.Sleep(wait)
	synctest.Wait()
	var stored int64
	for n := range objectChunks {
		if r.tier.Has(r.object.id.Chunk(n)) {
			stored++
		}
	}
	if used := r.pool.Used(); stored != onDisk || used != inRAM*packager.RawChunk {
		t.Errorf("%d chunks are on disk and %d bytes in RAM; want %d and %d chunks", stored, used, onDisk, inRAM)
	}
}

func TestTheChunksOfAFewGoToDiskAtOnce(t *testing.T) {
	withRig(t, func(t *testing.T, r rig) {
		wait := r.download(t, crowd-1, nil)
		r.answer <- nil
		wait()
		r.wantAfter(t, 0, objectChunks, 0)
	})
}

func TestACrowdsRunsReachTheDiskAfterItsHeadStart(t *testing.T) {
	withRig(t, func(t *testing.T, r rig) {
		wait := r.download(t, crowd, nil)
		r.answer <- nil
		wait()
		r.wantAfter(t, crowdFirst-1, 0, objectChunks)
		r.wantAfter(t, 1, objectChunks, 0)
	})
}

func TestAPurgeDuringACrowdsHeadStartLeavesNothing(t *testing.T) {
	withRig(t, func(t *testing.T, r rig) {
		wait := r.download(t, crowd, nil)
		r.answer <- nil
		wait()
		Purge(r.object.id.Title, r.pool, r.tier)
		r.wantAfter(t, crowdFirst, 0, 0)
	})
}

func TestAPurgeWhileChunksArriveSparesTheirReadersAndLeavesNothing(t *testing.T) {
	withRig(t, func(t *testing.T, r rig) {
		ctx, leave := context.WithCancel(t.Context())
		go func() { _ = r.Send(ctx, body.Discard, Player{}, &r.object, 0, r.object.Size()) }()
		synctest.Wait()
		leave() // its fetch goes on
		slow := r.pool.Join(r.object.id.Chunk(0))

		Purge(r.object.id.Title, r.pool, r.tier)
		synctest.Wait()
		r.answer <- nil
		r.wantAfter(t, 0, 0, 1)
		var got bytes.Buffer
		if _, err := slow.Send(t.Context(), body.Copying(&got), 0, packager.RawChunk); err != nil || !bytes.Equal(got.Bytes(), r.content[:packager.RawChunk]) {
			t.Errorf("a reader got %d bytes and %v; want its chunk", got.Len(), err)
		}
		slow.Close()
		r.wantAfter(t, 0, 0, 0)

		wait := r.download(t, 1, nil)
		go func() { r.answer <- nil }()
		wait()
		r.wantAfter(t, 0, objectChunks, 0)
	})
}

// interrupting is a context that calls a function whenever it is consulted.
type interrupting struct {
	context.Context
	interrupt func()
}

func (c interrupting) Err() error {
	c.interrupt()
	return c.Context.Err()
}

func TestAPurgeBeforeTheDiskHasFoundRoomLeavesNothing(t *testing.T) {
	withRig(t, func(t *testing.T, r rig) {
		b := r.pool.Claim(r.object.id.Chunk(0), packager.RawChunk, 0)
		if err := b.Reserve(t.Context()); err != nil {
			t.Fatal(err)
		}
		if _, _, err := b.Fill(r.content); err != nil {
			t.Fatal(err)
		}
		b.Settle(r.offer(interrupting{t.Context(), func() { Purge(r.object.id.Title, r.pool, r.tier) }}, b.ID(), b))
		r.wantAfter(t, 0, 0, 0)
	})
}

func TestAFetchThatEndsUnansweredGivesBackWhatItPrepared(t *testing.T) {
	down := errors.New("the bucket is down")
	for cause, end := range map[error]func(rig){
		down:             func(r rig) { r.answer <- down },
		context.Canceled: func(r rig) { r.stop() },
	} {
		withRig(t, func(t *testing.T, r rig) {
			wait := r.download(t, 1, cause)
			end(r)
			wait()
			r.wantAfter(t, 0, 0, 0)
		})
	}
}

func TestAFetchThatFailsAtOncePreparesNothingAfterwards(t *testing.T) {
	withRig(t, func(t *testing.T, r rig) {
		down := errors.New("the bucket is down")
		go func() { r.answer <- down }()
		if err := r.Send(t.Context(), body.Discard, Player{}, &r.object, 0, r.object.Size()); !errors.Is(err, down) {
			t.Errorf("Send gave %v", err)
		}
		r.wantAfter(t, 2*idleAfter, 0, 0)
	})
}
