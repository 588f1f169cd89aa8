package tier

import (
	"os"
	"path/filepath"
	"testing"
	"testing/synctest"
	"time"

	"origin/internal/chunks"
	"origin/internal/tier/policy"
)

func TestHistoryOutlivesTheProcessAndItsLossIsHarmless(t *testing.T) {
	for name, c := range map[string]struct {
		meanwhile func(path string) error
		known     bool
	}{
		"kept":    {func(string) error { return nil }, true},
		"deleted": {func(path string) error { return os.RemoveAll(filepath.Dir(path)) }, false},
		"damaged": {func(path string) error { return os.Truncate(path, 100) }, false},
	} {
		t.Run(name, func(t *testing.T) {
			o := options(t, oneDisk(t, 1)...)
			o.State = t.TempDir()
			withOptions(t, o, func(tier *Tier) {
				view(tier, 1, 20)
				offer(t, tier, id(1, 0))
			})
			must(t, c.meanwhile(filepath.Join(o.State, historyFile)))
			withOptions(t, o, func(tier *Tier) {
				view(tier, 2, 1)
				if !hit(t, tier, id(1, 0)) || offer(t, tier, id(2, 0)) == c.known {
					t.Errorf("the chunk is gone, or its title's demand is known: %v", !c.known)
				}
			})
		})
	}
}

func TestHistoryIsSavedWhileRunning(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		o := options(t, oneDisk(t, 1)...)
		o.State = t.TempDir()
		withOptions(t, o, func(tier *Tier) {
			view(tier, 1, 1)
			for range 2 {
				time.Sleep(time.Minute)
				synctest.Wait()
				must(t, os.Remove(filepath.Join(o.State, historyFile)))
				must(t, os.Remove(filepath.Join(o.State, diskStateFile)))
				must(t, os.Remove(o.State))
			}
		})
	})
}

func TestHeldChunksEnterAndStayUntilReleased(t *testing.T) {
	for _, name := range []string{policy.PFP, policy.Paper, policy.LRU} {
		o := options(t, oneDisk(t, 2)...)
		o.Policy = name
		withOptions(t, o, func(tier *Tier) {
			view(tier, 1, 9)
			offer(t, tier, id(1, 0))
			offer(t, tier, id(1, 1))
			tier.Hold(2, []chunks.Stream{id(2, 0).Stream})
			if !offer(t, tier, id(2, 0)) || !offer(t, tier, id(2, 1)) || offer(t, tier, id(2, 2)) {
				t.Errorf("%s: the held title did not get just the whole disk", name)
			}
			if all, held := tier.Cached(2); offer(t, tier, id(1, 0)) || all != 2*chunkSize || held != all {
				t.Errorf("%s: a held chunk was displaced, or %d of %d bytes count as held", name, held, all)
			}
			tier.Hold(2, nil)
			if !tier.Wants(id(1, 0), chunkSize) || !hit(t, tier, id(2, 1)) || !offer(t, tier, id(1, 0)) {
				t.Errorf("%s: the released title keeps its room, or lost it to a mere question", name)
			}
		})
	}
}

func TestAPurgeCatchesAChunkThatIsBeingWritten(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		disks := oneDisk(t, 1)
		with(t, disks, func(tier *Tier) {
			release := occupyWriters(tier.disks[0])
			go offer(t, tier, id(1, 0))
			synctest.Wait()
			tier.Purge(1)
			release()
			synctest.Wait()
			if _, total := files(disks[0]); total > 0 || tier.disks[0].Used() > 0 || tier.Has(id(1, 0)) {
				t.Errorf("%d bytes are left, and %d accounted for", total, tier.disks[0].Used())
			}
		})
	})
}

func TestThePapersPeriodsEndWithNoOneWatching(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		o := options(t, oneDisk(t, 1)...)
		o.Policy = policy.Paper
		withOptions(t, o, func(tier *Tier) {
			view(tier, 1, 3)
			offer(t, tier, id(1, 0))
			for _, stays := range []bool{true, false} {
				<-tier.PeriodEnded()
				if _, total := files(o.Disks[0]); (total > 0) != stays {
					t.Errorf("%d bytes are on disk at %v", total, time.Now())
				}
			}
		})
	})
}
