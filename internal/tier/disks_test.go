package tier

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"origin/internal/chunks"
	"origin/internal/sched"
	"origin/internal/tier/place"
	"origin/internal/tier/policy"
	"origin/internal/tier/volume"
)

// slow gives each disk the speed of 20 viewers.
func slow(o Options, state string) Options {
	for _, d := range o.Disks {
		d.Device.Bandwidth = 20 * nominalRate
	}
	o.State = state
	return o
}

func press(t *testing.T, o Options) {
	t.Helper()
	for range 15 {
		_, err := o.Scheduler.Admit(t.Context(), sched.Whole(flatTimeline{o.Disks[0].Device}))
		must(t, err)
	}
}

func TestARestartKeepsTheCopiesOfFullDisksUntilTheirDayIsOver(t *testing.T) {
	for name, lose := range map[string]bool{"with its state": false, "without": true} {
		inBubble(t, name, func(t *testing.T) {
			disks, state := equalDisks(t, 4, 49), t.TempDir()
			o := slow(options(t, disks...), state)
			withOptions(t, o, func(tier *Tier) {
				fill(t, tier, 24)
				press(t, o)
				for n := range chunks.Title(200) {
					view(tier, 24, 3) // the last by its number
					view(tier, 1+n%4, 1)
				}
				time.Sleep(time.Minute)
				if wholeOn(t, tier, 24).Len() < 2 {
					t.Fatal("the hot title has no copy")
				}
			})
			settled := listing(disks)
			if lose {
				must(t, os.RemoveAll(state))
			}
			withOptions(t, slow(options(t, disks...), state), func(tier *Tier) {
				time.Sleep(time.Minute)
				if wholeOn(t, tier, 24).Len() < 2 || !lose && !slices.Equal(listing(disks), settled) {
					t.Errorf("files moved; the hot title is on disks %b", wholeOn(t, tier, 24))
				}
			})
			time.Sleep(peakMemory)
			withOptions(t, slow(options(t, disks...), state), func(tier *Tier) {
				if tier.store.mu.Lock(); tier.store.layout.gauge.busiest.Value >= pressed {
					t.Error("a restart gave the copies another day")
				}
				tier.store.mu.Unlock()
			})
		})
	}
}

// crowded returns a tier and a rebalancer that has planned for two disks, of which the first
// is full with titles 1 to 4 and the second has title 5 and some room.
func crowded(t *testing.T, policyName string, room int64, demand func(*Tier)) (*Tier, *rebalancer) {
	t.Helper()
	disks := append(oneDisk(t, 4*titleChunks), oneDisk(t, titleChunks+room)...)
	with(t, disks[:1], func(tier *Tier) { fill(t, tier, 4) })
	with(t, disks[1:], func(tier *Tier) {
		for n := range titleChunks {
			offer(t, tier, id(5, n))
		}
	})
	o := options(t, disks...)
	o.Policy = policyName
	tier, err := Open(o)
	must(t, err)
	t.Cleanup(func() { must(t, tier.Close()) })
	tier.stop() // the test is the rebalancer
	demand(tier)
	a := newRebalancer(tier.store, o.Scheduler)
	a.adopt(a.candidates(), nil)
	return tier, a
}

func TestAMoveEvictsOnlyWhatIsKnownToBeWantedLess(t *testing.T) {
	demand := func(tier *Tier) {
		view(tier, 4, 30)
		view(tier, 3, 20)
		view(tier, 1, 20)
		view(tier, 5, 50)
	}
	for name, c := range map[string]struct {
		policy string
		room   int64
		later  func(*Tier)
		lost   []chunks.Title
	}{
		"the least wanted":  {policy.PFP, 0, func(*Tier) {}, []chunks.Title{2}},
		"no forecast":       {policy.LRU, 0, func(*Tier) {}, nil},
		"room on the other": {policy.PFP, 2 * titleChunks, func(*Tier) {}, nil},
		"risen since the plan": {policy.PFP, 0, func(tier *Tier) {
			for range 200 {
				for title := range chunks.Title(4) {
					view(tier, title+1, 1)
				}
			}
		}, nil},
	} {
		inBubble(t, name, func(t *testing.T) {
			tier, a := crowded(t, c.policy, c.room, demand)
			c.later(tier)
			tier.store.dir.titles[5].home = place.Only(0)
			a.nextPlan = time.Now().Add(time.Hour)
			for range 3 {
				a.migrateAll(t.Context())
			}
			var lost []chunks.Title
			for title := range chunks.Title(5) {
				if all, _ := tier.Cached(title + 1); all < titleChunks*chunkSize {
					lost = append(lost, title+1)
				}
			}
			if !slices.Equal(lost, c.lost) {
				t.Errorf("titles %v were evicted; want %v", lost, c.lost)
			}
			if c.room > 0 && wholeOn(t, tier, 5) != place.Only(0) {
				t.Error("no title made way")
			}
		})
	}
}

// obstruct makes every change to a disk's files fail, even for root, until the
// returned function is called.
func obstruct(t *testing.T, d Disk) (undo func()) {
	t.Helper()
	paths, _ := files(d)
	for _, path := range paths {
		must(t, os.Rename(path, path+".aside"))
	}
	probe := filepath.Join(filepath.Dir(paths[0]), "probe")
	for _, path := range append(paths, probe) {
		must(t, os.MkdirAll(filepath.Join(path, "obstacle"), 0o750))
	}
	return func() {
		must(t, os.RemoveAll(probe))
		for _, path := range paths {
			must(t, os.RemoveAll(path))
			must(t, os.Rename(path+".aside", path))
		}
	}
}

func TestAReadOnlyDiskKeepsItsChunksAndTheOthersGoOnStoring(t *testing.T) {
	for _, name := range []string{policy.PFP, policy.LRU} {
		inBubble(t, name, func(t *testing.T) {
			o := options(t, equalDisks(t, 2, titleChunks)...)
			o.Policy = name
			withOptions(t, o, func(tier *Tier) {
				fill(t, tier, 2)
				view(tier, 2, 1)
				undo := obstruct(t, o.Disks[wholeOn(t, tier, 1).Nth(0)])
				view(tier, 3, 50)
				for n := range titleChunks {
					if time.Sleep(2 * failurePause); !offer(t, tier, id(3, n)) {
						t.Errorf("chunk %d was not stored", n)
					}
				}
				if all, _ := tier.Cached(1); all < (titleChunks-1)*chunkSize {
					t.Errorf("the disk was drained to %d chunks", all/chunkSize)
				}

				undo()
				time.Sleep(2 * failurePause)
				view(tier, 4, 200)
				for n := range 2 * titleChunks {
					offer(t, tier, id(4, n))
				}
				if all, _ := tier.Cached(1); all > 0 {
					t.Errorf("%d chunks cannot be evicted now that the disk takes writes", all/chunkSize)
				}
				wantAccounts(t, tier)
			})
		})
	}
}

func TestASaturatedDiskHoldsUpOnlyItsOwnMoves(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		disks := equalDisks(t, 3, 50)
		with(t, disks[:1], func(tier *Tier) { fill(t, tier, 3) })
		o := slow(striped(options(t, disks...)), "")
		hog := o.Scheduler.RequestBackground(o.Disks[1].Device, 1<<40)
		withOptions(t, o, func(tier *Tier) {
			time.Sleep(45 * time.Second)
			_, busy := files(disks[1])
			if _, idle := files(disks[2]); busy != 0 || idle != titleChunks*chunkSize {
				t.Errorf("the saturated disk got %d chunks, and the idle one %d", busy/chunkSize, idle/chunkSize)
			}
			hog.Done()
			time.Sleep(3 * time.Minute)
			wantStriped(t, tier, 3)
			wantAccounts(t, tier)
		})
	})
}

func TestAPurgeReachesADiskThatLeavesAtThatMoment(t *testing.T) {
	for name, restart := range map[string]bool{"running": false, "restarted": true} {
		inBubble(t, name, func(t *testing.T) {
			o := options(t, oneDisk(t, 20)...)
			o.State = t.TempDir()
			check := func(tier *Tier) {
				time.Sleep(time.Minute)
				if wantAll(t, tier, 1); tier.Has(id(2, 0)) || len(listing(o.Disks)) != titleChunks {
					t.Errorf("the title came back: %d files", len(listing(o.Disks)))
				}
			}
			withOptions(t, o, func(tier *Tier) {
				fill(t, tier, 2)
				d, answer := tier.disks[0], make(chan error)
				release := occupyWriters(d)
				go tier.Purge(2)
				synctest.Wait()
				_ = d.Read(func() error { return <-answer })
				release()
				time.Sleep(time.Hour)
				if close(answer); !restart {
					check(tier)
				}
			})
			withOptions(t, o, check)
		})
	}
}

func TestAPurgeIsForgottenOnceItIsDone(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		o := options(t, oneDisk(t, 20)...)
		o.State = t.TempDir()
		withOptions(t, o, func(tier *Tier) {
			tier.Purge(1)
			fill(t, tier, 1)
			time.Sleep(2 * purgeMemory)
			tier.disks[0].TakeOffline(errHung)
			time.Sleep(time.Minute)
			wantAll(t, tier, 1)
			tier.Purge(1)
			fill(t, tier, 1)
		})
		withOptions(t, o, func(tier *Tier) { wantAll(t, tier, 1) })
	})
}

func TestAMoveDoesNotBringBackAPurgedRun(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		tier, a := crowded(t, policy.PFP, titleChunks, func(*Tier) {})
		from := find(tier, id(1, 0))
		defer occupyWriters(from.disk)() // so the file stays
		tier.Purge(1)
		if _ = a.copy(t.Context(), from, a.disks[1]); tier.Has(id(1, 0)) {
			t.Error("the chunk is back")
		}
	})
}

func TestADiskThatIsUnmountedAtTheStartStaysOffline(t *testing.T) {
	for name, remedy := range map[string]func(mount string) error{
		"adopted by the operator": func(mount string) error { return os.MkdirAll(filepath.Join(mount, "origin", formatFolder), 0o750) },
		"leading elsewhere": func(mount string) error {
			_ = os.Mkdir(mount+".new", 0o750)
			return os.Symlink(mount+".new", mount)
		},
	} {
		inBubble(t, name, func(t *testing.T) {
			mount := filepath.Join(volume.Resolve(t.TempDir()), "disk")
			o := options(t, Disk{Path: filepath.Join(mount, "origin"), Size: chunkSize})
			o.State = t.TempDir()
			withOptions(t, o, func(tier *Tier) {
				tier.disks[0].SetMount(mount)
			})
			must(t, os.RemoveAll(mount))
			out := func(tier *Tier) {
				time.Sleep(time.Minute)
				if _, err := os.Stat(mount); err == nil || offer(t, tier, id(1, 0)) {
					t.Error("the cache moved onto the file system below")
				}
			}
			withOptions(t, o, out)
			withOptions(t, o, func(tier *Tier) {
				out(tier)
				must(t, remedy(mount))
				if time.Sleep(time.Minute); !offer(t, tier, id(1, 0)) {
					t.Error("the disk did not come back")
				}
			})
			must(t, os.RemoveAll(o.Disks[0].Path))
			withOptions(t, o, func(tier *Tier) {
				if !offer(t, tier, id(1, 0)) {
					t.Error("deleting the cache folder took the disk out")
				}
			})
		})
	}
}

// The text is spelled out, as every release must read it.
func TestDiskStateFormat1StillOpensAndDamageIsHarmless(t *testing.T) {
	for text, out := range map[string]bool{
		`{"shelf":{"value":0.8,"at":"2000-01-01T00:00:00Z"},"disks":{"PATH":{"mount":"PATH","streams":20,"purged":[7]}}}`: true,
		`{"disks":{"PATH":{"mount":"PATH"`: false,
		`{"disks":{"PATH":null}}`:          false,
	} {
		o := options(t, Disk{Path: volume.Resolve(t.TempDir()), Size: chunkSize})
		o.State = t.TempDir()
		must(t, os.WriteFile(filepath.Join(o.State, "shelf.v1.json"), []byte(strings.ReplaceAll(text, "PATH", o.Disks[0].Path)), 0o600))
		withOptions(t, o, func(tier *Tier) {
			if offer(t, tier, id(1, 0)) == out {
				t.Errorf("with %s, the disk is out: %v", text, !out)
			}
		})
	}
}

func TestThePlanKnowsWhatIsHotAfterARestart(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		o := options(t, equalDisks(t, 2, 50)...)
		o.State = t.TempDir()
		withOptions(t, o, func(tier *Tier) {
			fill(t, tier, 3)
			view(tier, 3, 100)
		})
		withOptions(t, o, func(tier *Tier) {
			if first := newRebalancer(tier.store, o.Scheduler).candidates()[0]; first.id != 3 || first.viewings < 90 {
				t.Errorf("the most wanted title is %+v", first)
			}
		})
	})
}
