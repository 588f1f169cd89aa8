package tier

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"origin/internal/chunks"
	"origin/internal/tier/pfp"
	"origin/internal/tier/volume"
)

// unlisted runs f on a tier whose first disk has just been put in service. The
// test is its monitor.
func unlisted(t *testing.T, o Options, f func(*Tier, *scanProgress)) {
	t.Helper()
	withOptions(t, o, func(tier *Tier) {
		tier.stop()
		tier.tasks.Wait()
		d := tier.disks[0]
		d.TakeOffline(errHung)
		tier.store.clear(d)
		f(tier, tier.monitors[0].beginScan())
	})
}

func TestTheShardThatAViewerNeedsIsListedFirst(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const last chunks.Title = 0xff << 56
		disks := oneDisk(t, 20)
		with(t, disks, func(tier *Tier) {
			fill(t, tier, 1)
			offer(t, tier, id(last, 0))
		})
		unlisted(t, options(t, disks...), func(tier *Tier, r *scanProgress) {
			served := make(chan bool)
			go func() {
				tier.Await(t.Context(), last)
				served <- hit(t, tier, id(last, 0))
			}()
			synctest.Wait()
			if shard, _ := r.next(); shard != volume.ShardOf(last) {
				t.Errorf("shard %d is next", shard)
			}
			must(t, tier.monitors[0].scan(t.Context(), r))
			if !<-served {
				t.Error("a cached chunk was a miss")
			}
			wantAccounts(t, tier)
		})
	})
}

func TestViewersWaitOnlyOnceForAShardThatIsNotListed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		unlisted(t, options(t, oneDisk(t, 1)...), func(tier *Tier, _ *scanProgress) {
			began := time.Now()
			for range 2 * volume.Shards {
				tier.Await(t.Context(), 1)
			}
			if waited := time.Since(began); waited != shardTimeout {
				t.Errorf("they waited for %v", waited)
			}
		})
	})
}

func TestADiskThatIsScanningKeepsItsBudgetAndHearsOfPurges(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		disks := oneDisk(t, 2*titleChunks)
		with(t, disks, func(tier *Tier) { fill(t, tier, 2) })
		unlisted(t, options(t, disks...), func(tier *Tier, r *scanProgress) {
			if view(tier, 3, 9); offer(t, tier, id(3, 0)) {
				t.Error("a chunk was stored before the room was known")
			}
			tier.Purge(2)
			must(t, tier.monitors[0].scan(t.Context(), r))
			if wantAll(t, tier, 1); tier.Has(id(2, 0)) || !offer(t, tier, id(3, 0)) {
				t.Error("the purged title is back, or its room is not")
			}
			wantAccounts(t, tier)
		})
	})
}

func TestAFileThatIsStoredAgainOutlivesItsOldEntry(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		with(t, oneDisk(t, 2), func(tier *Tier) {
			offer(t, tier, id(1, 0))
			tier.store.mu.Lock()
			gone := tier.store.evictLocked([]chunks.ID{id(1, 0)})
			tier.store.mu.Unlock()
			offer(t, tier, id(1, 0))
			if tier.store.delete(gone...); !hit(t, tier, id(1, 0)) {
				t.Error("the new file was unlinked")
			}
			wantAccounts(t, tier)
		})
	})
}

// Opening a named pipe hangs as a dead disk does. That takes real time.
func TestAListingThatHangsCanBeCancelled(t *testing.T) {
	disks := oneDisk(t, 2)
	with(t, disks, func(tier *Tier) {
		offer(t, tier, id(1, 0))
		offer(t, tier, id(1<<56, 0))
	})
	unlisted(t, options(t, disks...), func(tier *Tier, r *scanProgress) {
		d, ended := tier.disks[0], make(chan struct{})
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		tier.store.mu.Lock() // which keeps it from the second shard
		go func() {
			defer close(ended)
			_ = tier.monitors[0].scan(ctx, r)
		}()
		<-r.done[volume.Shards-1]
		pipe := filepath.Join(d.Root, "01")
		err := errors.Join(os.RemoveAll(pipe), syscall.Mkfifo(pipe, 0o600))
		tier.store.mu.Unlock()
		must(t, err)
		for <-r.done[0]; !d.CallsPending(); {
			runtime.Gosched()
		}
		cancel()
		select {
		case <-ended:
		case <-time.After(listTimeout / 6):
			t.Error("it is still waiting")
		}
		other, err := os.OpenFile(pipe, os.O_WRONLY, 0)
		must(t, err)
		must(t, other.Close())
		<-ended
	})
}

func TestClosingDuringAListingForgetsNoTitlesDemand(t *testing.T) {
	disks := oneDisk(t, 1)
	with(t, disks, func(tier *Tier) { offer(t, tier, id(1, 0)) })
	unlisted(t, options(t, disks...), func(tier *Tier, r *scanProgress) {
		const uncached = 200_000 // as many as the history keeps
		tier.store.demand.policy.(*pfp.Policy).KeepAll(true)
		view(tier, 1, 1)
		for title := range chunks.Title(uncached) {
			tier.store.demand.policy.Stored(id(title+2, 0), chunkSize) // which is quicker than a viewing
			tier.store.demand.policy.Dropped(id(title+2, 0))
		}
		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		if _ = tier.monitors[0].scan(ctx, r); tier.store.demand.policy.Forecast(1) == 0 {
			t.Error("a title that is on disk was forgotten before the history's last save")
		}
	})
}
