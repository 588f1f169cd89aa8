package catalog

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"origin/internal/catalog/indexer"
	"origin/internal/chunks"
	"origin/internal/media"
	"origin/internal/media/mediatest"
)

func TestAnMP4PassesWhateverIsBeingIndexed(t *testing.T) {
	fragmented := mediatest.MP4{Fragmented: true}.Film(largeFilm)
	for _, scene := range []string{"abandoned", "awaited", "listed"} {
		for name, memory := range map[string]int64{"ample": 64 << 20, "scarce": 1 << 20} {
			t.Run(scene+"/"+name+" memory", func(t *testing.T) {
				synctest.Test(t, func(t *testing.T) {
					l := newLibrary()
					large := slices.Concat(l.add("a", largeTS(), 2), l.add("b", largeMKV(), 2), l.add("c", fragmented, 1))
					c := openOn(t, l, slowLink, Options{State: t.TempDir(), OnDemand: scene != "listed", Memory: memory})
					switch scene {
					case "abandoned":
						abandon(t, c, large)
					case "awaited":
						defer insistOnAll(t, c, large)()
					}
					for _, key := range l.add("short", shortMP4(), 3) {
						time.Sleep(3 * time.Second)
						if took := insist(t, c, key); took > 2500*time.Millisecond {
							t.Errorf("%s took %v", key, took)
						}
					}
				})
			})
		}
	}
}

func TestAJobThatIsPassedPausesAndKeepsItsProgress(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := newLibrary()
		large, medium := l.add("large", largeTS(), 4), l.add("medium", mediumTS(), 1)
		c := openOn(t, l, slowLink, Options{State: t.TempDir(), OnDemand: true, Memory: 64 << 20})
		wait := insistOnAll(t, c, large)
		time.Sleep(10 * time.Second)
		// It has 2 s of the link to itself, and the others finish a slice each.
		if took := insist(t, c, medium[0]); took > 4500*time.Millisecond {
			t.Errorf("the medium title took %v", took)
		}
		wait()
		if read, most := l.bytesRead(large...), 4*(len(largeTS())+1<<20); read > most {
			t.Errorf("%d bytes were read, want at most %d", read, most)
		}
	})
}

func TestAbandonedJobsYieldToALargerOneAndEndLater(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := newLibrary()
		large := l.add("large", largeTS(), 5)
		c := openOn(t, l, slowLink, Options{State: t.TempDir(), OnDemand: true, Memory: 64 << 20})
		abandon(t, c, large[:4])
		time.Sleep(indexer.AwaitedFor + time.Second)
		if took := insist(t, c, large[4]); took > 20*time.Second {
			t.Errorf("12 s of reading took %v", took)
		}
		time.Sleep(time.Minute)
		if n := c.Counts(); n.Ready != len(large) {
			t.Errorf("in the end there are %+v", n)
		}
	})
}

func TestAStreamOfShortJobsStarvesNoOther(t *testing.T) {
	for _, memory := range []int64{64 << 20, 1 << 20} {
		synctest.Test(t, func(t *testing.T) {
			l := newLibrary()
			medium := l.add("medium", mediumTS(), 1)
			c := openOn(t, l, slowLink, Options{State: t.TempDir(), OnDemand: true, Memory: memory})
			short := l.add("short", mediatest.Film(mediatest.Options{Duration: time.Second, Bitrate: 2_000_000}), 150)
			go abandon(t, c, medium)
			synctest.Wait()
			defer insistOnAll(t, c, short)()
			time.Sleep(80 * time.Second)
			if r, _ := c.Record(medium[0]); r.State != Ready || c.Counts().Pending == 0 {
				t.Errorf("the title is %s, among %+v", r.State, c.Counts())
			}
		})
	}
}

func TestAQueueFullOfAbandonedJobsHasRoomForARequest(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := newLibrary()
		c := openOn(t, l, slowLink, Options{State: t.TempDir(), OnDemand: true, Memory: 64 << 20})
		abandon(t, c, l.add("large", largeTS(), indexer.MaxJobs))
		time.Sleep(indexer.AwaitedFor + time.Second)
		if took := insist(t, c, l.add("short", shortMP4(), 1)[0]); took > 2500*time.Millisecond {
			t.Errorf("it took %v", took)
		}
		if spare := c.memory.Spare(); spare < 0 {
			t.Errorf("the queue is %d bytes over the budget", -spare)
		}
	})
}

func TestIndexingKeepsToTheBudget(t *testing.T) {
	const budget = 4 << 20 // less than one of the titles needs
	synctest.Test(t, func(t *testing.T) {
		l := newLibrary()
		long := l.add("long", longMP4(), 6)
		c := openOn(t, l, slowLink, Options{State: t.TempDir(), OnDemand: true, Memory: budget})
		idle, most := c.memory.Spare(), int64(0)
		l.onRead = func() { most = max(most, idle-c.memory.Spare()) }
		insistOnAll(t, c, long)()
		if most < budget || most > 2*budget {
			t.Errorf("indexing reserved %d bytes at most, want what one title needs", most)
		}
		if left := idle - c.memory.Spare(); left != 0 {
			t.Errorf("%d bytes stay reserved", left)
		}
	})
}

// pair is a cluster of two, in which the other node lends what it can.
type pair struct {
	other   atomic.Pointer[Catalog]
	indexes func(chunks.Title) bool
}

func (p *pair) Indexes(title chunks.Title) bool { return p.indexes(title) }

func (p *pair) Borrow(ctx context.Context, loan Loan, awaited func() bool) (*media.Index, error) {
	for !p.indexes(chunks.TitleOf(loan.Key)) && ctx.Err() == nil {
		if index, err := p.other.Load().Lend(ctx, loan, awaited()); !errors.Is(err, ErrIndexing) {
			return index, nil
		}
	}
	return nil, ctx.Err()
}

func (p *pair) BorrowOld(ctx context.Context, key, version string) (OldVersion, bool) {
	return p.other.Load().LendOld(ctx, key, version)
}

func TestNodesThatBorrowFromEachOtherPassOnWhatIsAwaited(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := newLibrary()
		large, short := l.add("large", largeTS(), 4), l.add("short", shortMP4(), 4)
		var peers [2]pair
		var nodes [2]*Catalog
		for i := range nodes {
			peers[i].indexes = func(title chunks.Title) bool { return int(title%2) == i }
			nodes[i] = openOn(t, l, slowLink, Options{State: t.TempDir(), OnDemand: true, Memory: 1 << 20, Peers: &peers[i]})
			peers[1-i].other.Store(nodes[i])
		}
		first, second := insistOnAll(t, nodes[0], large), insistOnAll(t, nodes[1], large)
		for _, key := range short {
			time.Sleep(time.Second)
			if took := insist(t, nodes[0], key); took > 2500*time.Millisecond {
				t.Errorf("%s took %v", key, took)
			}
		}
		first()
		second()
		if read, most := l.bytesRead(large...), len(large)*(len(largeTS())+2<<20); read > most {
			t.Errorf("%d bytes were read, want at most %d", read, most)
		}
	})
}
