package tier

import (
	"fmt"
	"os"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"origin/internal/chunks"
	"origin/internal/sched"
	"origin/internal/tier/place"
)

const titleChunks = 8

// equalDisks returns disks that each have room for some chunks.
func equalDisks(t *testing.T, disks int, room int64) (all []Disk) {
	t.Helper()
	for range disks {
		all = append(all, oneDisk(t, room)...)
	}
	return all
}

func striped(o Options) Options {
	o.Stripe = true
	return o
}

// fill stores titles 1 to n.
func fill(t *testing.T, tier *Tier, titles chunks.Title) {
	t.Helper()
	for title := range titles {
		for n := range titleChunks {
			if !offer(t, tier, id(title+1, n)) {
				t.Fatalf("chunk %d of title %d was refused", n, title+1)
			}
		}
	}
}

func wantAll(t *testing.T, tier *Tier, titles chunks.Title) {
	t.Helper()
	for title := range titles {
		for n := range titleChunks {
			if !hit(t, tier, id(title+1, n)) {
				t.Errorf("chunk %d of title %d is a miss", n, title+1)
			}
		}
	}
}

func disksOf(tier *Tier, id chunks.ID) place.Set {
	tier.store.mu.Lock()
	defer tier.store.mu.Unlock()
	return tier.store.dir.disksOf(id)
}

func find(tier *Tier, id chunks.ID) entry {
	tier.store.mu.Lock()
	defer tier.store.mu.Unlock()
	e, _ := tier.store.dir.lookup(id)
	return e
}

// wholeOn returns the disks that have a title, all of which must have all of it.
func wholeOn(t *testing.T, tier *Tier, title chunks.Title) place.Set {
	t.Helper()
	on := disksOf(tier, id(title, 0))
	for n := range titleChunks {
		if got := disksOf(tier, id(title, n)); got != on {
			t.Errorf("title %d has chunk 0 on disks %b and chunk %d on %b", title, on, n, got)
		}
	}
	return on
}

func wantStriped(t *testing.T, tier *Tier, titles chunks.Title) {
	t.Helper()
	for title := range titles {
		for n := range titleChunks {
			if got, want := disksOf(tier, id(title+1, n)), place.Only((int(title)+1+n)%len(tier.disks)); got != want {
				t.Errorf("chunk %d of title %d is on disks %b; want %b", n, title+1, got, want)
			}
		}
	}
}

// wantAccounts checks that what each disk is charged is what it holds.
func wantAccounts(t *testing.T, tier *Tier) {
	t.Helper()
	synctest.Wait()
	tier.store.mu.Lock()
	defer tier.store.mu.Unlock()
	for _, d := range tier.disks {
		if _, total := files(Disk{Path: d.Path}); total != d.Used() || total > d.Size {
			t.Errorf("disk %d holds %d bytes, accounts for %d and may hold %d", d.number, total, d.Used(), d.Size)
		}
	}
}

func listing(disks []Disk) (all []string) {
	for _, d := range disks {
		paths, _ := files(d)
		all = append(all, paths...)
	}
	return all
}

// watched gives title 1 most viewings, and lets the tier act on that.
func watched(tier *Tier, titles chunks.Title) {
	for range 20 {
		view(tier, 1, 20)
		for title := range titles {
			view(tier, title+1, 1)
		}
	}
	time.Sleep(time.Minute)
}

func TestAHotTitleIsCopiedAndSteadyDemandThenMovesNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		disks := equalDisks(t, 4, 50)
		var settled []string
		with(t, disks, func(tier *Tier) {
			fill(t, tier, 8)
			for title := range chunks.Title(8) {
				if on := wholeOn(t, tier, title+1); on.Len() != 1 {
					t.Errorf("title %d, which no one has watched, is on disks %b", title+1, on)
				}
			}
			watched(tier, 8)
			if on := wholeOn(t, tier, 1); on.Len() < 3 {
				t.Errorf("the hot title is on disks %b", on)
			}
			if _, all := tier.Locate(id(1, 0)); len(all) < 3 {
				t.Errorf("the scheduler is offered %d copies", len(all))
			}
			settled = listing(disks)
			watched(tier, 8)
			wantAccounts(t, tier)
		})
		with(t, disks, func(tier *Tier) {
			watched(tier, 8)
			wantAll(t, tier, 8)
		})
		if !slices.Equal(listing(disks), settled) {
			t.Error("files moved under the same demand, or with a restart")
		}
	})
}

func TestCopiesYieldToTitlesWhileTheDisksAreIdle(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		with(t, equalDisks(t, 4, 50), func(tier *Tier) {
			fill(t, tier, 8)
			watched(tier, 8)
			for title := range chunks.Title(24) {
				fill(t, tier, title+1)
				time.Sleep(5 * time.Second)
			}
			wantAll(t, tier, 24)
			wantAccounts(t, tier)
		})
	})
}

// flatTimeline is an hour at the nominal bitrate, all on one disk.
type flatTimeline struct{ on *sched.Device }

func (flatTimeline) ID() chunks.Stream         { return chunks.Stream{} }
func (flatTimeline) Chunks() int               { return 600 }
func (flatTimeline) Start(n int) time.Duration { return time.Duration(n) * 6 * time.Second }
func (flatTimeline) Blocks(n int) int          { return n }
func (flatTimeline) Offset(n int) int64        { return int64(n) * 6 * nominalRate }
func (c flatTimeline) Locate(int) sched.Place {
	return sched.Place{Device: c.on, Bytes: 6 * nominalRate}
}

func TestCopiesDisplaceColdTitlesOnceADiskIsPressed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		o := options(t, equalDisks(t, 4, 49)...)
		for _, d := range o.Disks {
			d.Device.Bandwidth = 20 * nominalRate
		}
		withOptions(t, o, func(tier *Tier) {
			fill(t, tier, 24)
			if watched(tier, 4); disksOf(tier, id(1, 0)).Len() > 1 {
				t.Error("titles were displaced for disks that no one reads")
			}
			for range 15 {
				_, err := o.Scheduler.Admit(t.Context(), sched.Whole(flatTimeline{o.Disks[0].Device}))
				must(t, err)
			}
			if watched(tier, 4); wholeOn(t, tier, 1).Len() < 3 {
				t.Error("the hot title lacks copies")
			}
			wantAll(t, tier, 4)
			wantAccounts(t, tier)
		})
	})
}

func TestChangingTheLayoutOrTheDisksKeepsWhatIsCached(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		disks := equalDisks(t, 4, 30)
		change := func(o Options, check func(*Tier)) {
			withOptions(t, o, func(tier *Tier) {
				wantAll(t, tier, 9)
				time.Sleep(time.Minute)
				check(tier)
				wantAll(t, tier, 9)
				wantAccounts(t, tier)
			})
		}
		withOptions(t, striped(options(t, disks[:3]...)), func(tier *Tier) {
			fill(t, tier, 9)
			wantStriped(t, tier, 9)
		})
		change(options(t, disks[:3]...), func(tier *Tier) {
			for title := range chunks.Title(9) {
				wholeOn(t, tier, title+1)
			}
		})
		change(striped(options(t, disks...)), func(tier *Tier) { wantStriped(t, tier, 9) })

		with(t, disks[1:], func(tier *Tier) {
			if got := tier.store.dir.titles[1].bytes; got != titleChunks*3/4*chunkSize {
				t.Errorf("%d chunks of a title are left on three of its four disks", got/chunkSize)
			}
		})
	})
}

func TestANewDiskTakesItsShareOfTheTitles(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		disks := equalDisks(t, 2, 100)
		with(t, disks[:1], func(tier *Tier) { fill(t, tier, 8) })
		with(t, disks, func(tier *Tier) {
			time.Sleep(time.Minute)
			if _, total := files(disks[1]); total < 3*titleChunks*chunkSize {
				t.Errorf("the new disk has %d chunks", total/chunkSize)
			}
			wantAll(t, tier, 8)
		})
	})
}

func TestARottenRunIsNotCopied(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		disks := equalDisks(t, 2, 50)
		with(t, disks, func(tier *Tier) {
			fill(t, tier, 1)
			for _, path := range listing(disks) {
				must(t, os.WriteFile(path, fmt.Appendf(nil, "%*s", chunkSize, "rot"), 0o600))
			}
			if watched(tier, 1); len(listing(disks)) > 0 {
				t.Errorf("these are left: %v", listing(disks))
			}
			wantAccounts(t, tier)
		})
	})
}
