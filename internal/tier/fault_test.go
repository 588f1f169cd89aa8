package tier

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"origin/internal/chunks"
	"origin/internal/tier/policy"
	"origin/internal/tier/volume"
)

func TestALostDiskIsServedFromOtherCopiesAndReturnsWithItsChunks(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		disks := equalDisks(t, 2, 50)
		with(t, disks, func(tier *Tier) {
			fill(t, tier, 4)
			watched(tier, 1)
			lost := wholeOn(t, tier, 2).Nth(0)
			path := disks[lost].Path
			must(t, os.Rename(path, path+".away"))
			must(t, os.WriteFile(path, nil, 0o600))
			time.Sleep(2 * volume.CheckEvery)
			if wantAll(t, tier, 1); !tier.disks[lost].Offline() || tier.Has(id(2, 0)) {
				t.Error("the disk is still in service")
			}

			must(t, os.Remove(path))
			must(t, os.Rename(path+".away", path))
			time.Sleep(time.Minute)
			wantAll(t, tier, 4)
			wantAccounts(t, tier)
		})
	})
}

func TestAHungDiskStaysOfflineUntilItAnswers(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		with(t, oneDisk(t, 20), func(tier *Tier) {
			fill(t, tier, 2)
			d, answer := tier.disks[0], make(chan error)
			if err := d.Read(func() error { return <-answer }); err == nil {
				t.Error("a call that never ended succeeded")
			}
			time.Sleep(time.Hour)
			if tier.Has(id(1, 0)) || offer(t, tier, id(3, 0)) {
				t.Error("the disk is in use while it hangs")
			}
			tier.Purge(2)
			close(answer)
			time.Sleep(2 * volume.CheckEvery)
			if wantAll(t, tier, 1); tier.Has(id(2, 0)) {
				t.Error("a title that was purged meanwhile came back")
			}
			wantAccounts(t, tier)
		})
	})
}

func TestADiskThatKeepsFailingStaysOfflineLongerEachTime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		with(t, oneDisk(t, 20), func(tier *Tier) {
			d := tier.disks[0]
			var outages []time.Duration
			for range 6 {
				for range maxFaults {
					d.Fail("00", "write", syscall.EIO)
				}
				outages = append(outages, awaitReturn(d))
			}
			if !slices.IsSorted(outages) || outages[0] == 0 || outages[5] < 16*time.Second {
				t.Errorf("the disk was out for %v", outages)
			}
		})
	})
}

func TestADiskIsSoonBackFromWhatIsNotItsFaultHoweverOftenThatHappens(t *testing.T) {
	for name, strike := range map[string]func(*disk) error{
		"its folder is deleted": func(d *disk) error { return os.RemoveAll(d.Path) },
		"its folder is replaced": func(d *disk) error {
			return errors.Join(os.Remove(lockPath(d)), os.WriteFile(lockPath(d), nil, 0o600))
		},
		"there is no descriptor to list it with": func(d *disk) error {
			d.TakeOffline(&os.PathError{Op: "open", Path: d.Root, Err: syscall.EMFILE})
			return nil
		},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				o, registry := options(t, oneDisk(t, 20)...), prometheus.NewRegistry()
				o.Metrics = registry
				withOptions(t, o, func(tier *Tier) {
					d := tier.disks[0]
					for n := range chunks.Title(12) {
						synctest.Wait()
						before := outages(t, registry)
						must(t, strike(d))
						time.Sleep(volume.CheckEvery)
						if synctest.Wait(); outages(t, registry) == before {
							t.Fatal("it was not taken offline")
						}
						if out := awaitReturn(d); out > 5*time.Second || !offer(t, tier, id(n+1, 0)) {
							t.Fatalf("after %d times, it stored nothing for %v", n+1, out)
						}
					}
				})
			})
		})
	}
}

func outages(t *testing.T, registry *prometheus.Registry) (count float64) {
	t.Helper()
	families, err := registry.Gather()
	must(t, err)
	for _, family := range families {
		if family.GetName() == "origin_cache_disk_outages_total" {
			count = family.GetMetric()[0].GetCounter().GetValue()
		}
	}
	return count
}

func lockPath(d *disk) string { return filepath.Join(d.Root, "lock") }

// occupyWriters makes every change to a disk wait until release is called.
func occupyWriters(d *disk) (release func()) {
	done := make(chan error)
	for range volume.MaxWriters {
		go func() { _ = d.Modify(func() error { return <-done }) }()
	}
	synctest.Wait()
	return func() { close(done) }
}

// awaitReturn waits until a disk is in service, and returns how long that took.
func awaitReturn(d *disk) time.Duration {
	began := time.Now()
	for d.Offline() {
		time.Sleep(volume.CheckEvery)
		synctest.Wait()
	}
	return time.Since(began)
}

func TestAPauseOfTheProcessIsNotTakenForAHungDisk(t *testing.T) {
	with(t, oneDisk(t, 20), func(tier *Tier) {
		// The call outlasts the pause, as a call that the pause had delayed would.
		pause := fmt.Sprintf("kill -STOP $PPID; sleep %v; kill -CONT $PPID; sleep 0.1", readTimeout.Seconds())
		if err := tier.disks[0].Read(exec.Command("sh", "-c", pause).Run); err != nil {
			t.Error(err)
		}
	})
}

func TestADiskThatIsUnmountedInUseDoesNotFallBackOnAnOldCacheBelow(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		disks := oneDisk(t, 1)
		with(t, disks, func(tier *Tier) {
			d := tier.disks[0]
			d.SetMount(volume.Resolve(d.Path)) // which is now a plain folder
			must(t, os.Remove(lockPath(d)))
			must(t, os.WriteFile(lockPath(d), nil, 0o600))
			if time.Sleep(time.Minute); offer(t, tier, id(1, 0)) {
				t.Error("the cache moved onto the file system below")
			}
		})
	})
}

func TestAFullFileSystemLowersTheBudgetForAWhile(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		disks := oneDisk(t, 100)
		with(t, disks, func(tier *Tier) {
			fill(t, tier, 1)
			tier.disks[0].Fail("00", "write", syscall.ENOSPC)
			time.Sleep(2 * failurePause)
			view(tier, 2, 5)
			if !offer(t, tier, id(2, 0)) || len(listing(disks)) > titleChunks {
				t.Errorf("a wanted chunk did not displace others: %d files", len(listing(disks)))
			}
			time.Sleep(fullFor)
			fill(t, tier, 3)
		})
	})
}

func TestAFileThatCannotBeUnlinkedKeepsItsRoom(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		disks := oneDisk(t, 1)
		with(t, disks, func(tier *Tier) {
			offer(t, tier, id(1, 0))
			path := listing(disks)[0]
			must(t, os.Remove(path))
			must(t, os.MkdirAll(filepath.Join(path, "obstacle"), 0o750))
			tier.Purge(1)
			time.Sleep(time.Minute)
			tier.store.mu.Lock()
			room := tier.disks[0].Room()
			tier.store.mu.Unlock()
			if room != 0 {
				t.Errorf("the budget has %d bytes back", room)
			}
			must(t, os.Remove(filepath.Join(path, "obstacle")))
			if time.Sleep(time.Minute); !offer(t, tier, id(2, 0)) {
				t.Error("the file was not tried again")
			}
		})
	})
}

func TestAnOfferDoesNotWaitLongForAStuckDiskToEvict(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		disks := oneDisk(t, titleChunks)
		with(t, disks, func(tier *Tier) {
			fill(t, tier, 1)
			release := occupyWriters(tier.disks[0])
			view(tier, 2, 5)
			began := time.Now()
			if offer(t, tier, id(2, 0)) || time.Since(began) > queueTimeout || len(listing(disks)) != titleChunks {
				t.Errorf("after %v, %d files are left", time.Since(began), len(listing(disks)))
			}
			if !tier.Has(id(1, titleChunks-2)) {
				t.Error("more chunks were given up, though that frees nothing")
			}
			release()
			time.Sleep(time.Minute)
			wantAccounts(t, tier)
		})
	})
}

// rot changes a file as a failing medium would, without a trace in its times.
func rot(t *testing.T, path string) {
	t.Helper()
	was, err := os.Stat(path)
	must(t, err)
	must(t, os.WriteFile(path, make([]byte, was.Size()), 0o600))
	must(t, os.Chtimes(path, was.ModTime(), was.ModTime()))
}

func TestTheScrubFindsRotThatNoOneReads(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		o := options(t, oneDisk(t, 20)...)
		o.Scrub = 10 * time.Minute
		withOptions(t, o, func(tier *Tier) {
			fill(t, tier, 2)
			rot(t, find(tier, id(2, 3)).file().Path())
			time.Sleep(o.Scrub * 6 / 5)
			if tier.Has(id(2, 3)) || len(listing(o.Disks)) != 2*titleChunks-1 {
				t.Errorf("%d files are left", len(listing(o.Disks)))
			}
		})
	})
}

func TestAnOpenFileThatIsOverwrittenIsNotSentAgain(t *testing.T) {
	with(t, oneDisk(t, 2), func(tier *Tier) {
		offer(t, tier, id(1, 0))
		tier.Cold(id(1, 0)) // which is not asked again for a while
		hit(t, tier, id(1, 0))
		path := find(tier, id(1, 0)).file().Path()
		rot(t, path)
		must(t, os.Chtimes(path, time.Time{}, time.Now().Add(time.Second)))
		if hit(t, tier, id(1, 0)) {
			t.Error("it is still a hit")
		}
	})
}

func TestAFileThatSomeoneHasOverwrittenIsDropped(t *testing.T) {
	with(t, oneDisk(t, 2), func(tier *Tier) {
		offer(t, tier, id(1, 0))
		offer(t, tier, id(1, 1))
		hit(t, tier, id(1, 0)) // which keeps it open
		for n := range 2 {
			path := find(tier, id(1, n)).file().Path()
			rot(t, path)
			must(t, os.Chtimes(path, time.Time{}, time.Now().Add(time.Second)))
			if tier.Cold(id(1, n)) || hit(t, tier, id(1, n)) {
				t.Errorf("chunk %d is still cached", n)
			}
		}
	})
}

func TestANewPackagerRevisionReplacesTheOldButNotTheRawObject(t *testing.T) {
	with(t, oneDisk(t, 9), func(tier *Tier) {
		as := func(r chunks.OutputID) chunks.ID {
			chunk := id(1, 0)
			chunk.OutputID = r
			return chunk
		}
		for _, r := range []chunks.OutputID{chunks.Raw, chunks.Packaged(1, 0), chunks.Packaged(1, 1), chunks.Packaged(2, 1), chunks.Packaged(2, 0)} {
			offer(t, tier, as(r))
		}
		if tier.Has(as(chunks.Packaged(1, 0))) || tier.Has(as(chunks.Packaged(1, 1))) {
			t.Error("the old revision is still cached")
		}
		if !tier.Has(as(chunks.Raw)) || !tier.Has(as(chunks.Packaged(2, 0))) || !tier.Has(as(chunks.Packaged(2, 1))) {
			t.Error("a current stream was dropped")
		}
	})
}

type dropLog struct {
	policy.Policy
	chunks []uint32
}

func (l *dropLog) Dropped(id chunks.ID) {
	l.chunks = append(l.chunks, id.N)
	l.Policy.Dropped(id)
}

// In any other order, a policy's list of chunks takes quadratic time to empty.
func TestAPurgeDropsTheLastChunkFirst(t *testing.T) {
	with(t, oneDisk(t, titleChunks), func(tier *Tier) {
		fill(t, tier, 1)
		tier.store.mu.Lock()
		log := &dropLog{Policy: tier.store.demand.policy}
		tier.store.demand.policy = log
		tier.store.mu.Unlock()
		tier.Purge(1)
		if want := []uint32{7, 6, 5, 4, 3, 2, 1, 0}; !slices.Equal(log.chunks, want) {
			t.Errorf("the chunks went in the order %v", log.chunks)
		}
	})
}
