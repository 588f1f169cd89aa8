//go:build !race

// These replay long traces, each on one goroutine. The race detector would find
// nothing and take twenty times as long, so make test runs them without it.

package cachesim

import (
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"testing"
	"time"

	"origin/internal/sim/workload"
	"origin/internal/tier/policy"
	"origin/internal/tooltest"
	"origin/internal/trace"
)

func over(a, b int64) float64 { return float64(a) / float64(b) }

func TestSixMonthsOfFilms(t *testing.T) {
	t.Parallel()
	f, err := os.Open(tooltest.Shared(t, "traces/movietweetings-100k.csv"))
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	films, err := trace.Read(f)
	if err != nil {
		t.Fatal(err)
	}
	asRecorded, spedUp := NewDemand(films.Viewings), NewDemand(faster(films.Viewings))
	for _, c := range []struct{ capacity, lru, fifo int64 }{{105, 68_273, 71_907}, {525, 46_178, 50_932}, {1050, 35_435, 40_082}} {
		run := func(name string) Result { return simulate(t, asRecorded, name, c.capacity) }
		pfp, lru, fifo, s3fifo := run(policy.PFP), run(policy.LRU), run(FIFO), run(S3FIFO)
		if lru.MissedBytes != c.lru || fifo.MissedBytes != c.fifo {
			t.Errorf("LRU misses %d and FIFO %d; want %+v", lru.MissedBytes, fifo.MissedBytes, c)
		}
		if over(pfp.ArchiveBytes, c.lru) > 0.82 || pfp.ArchiveBytes >= s3fifo.ArchiveBytes || over(pfp.WrittenBytes, lru.WrittenBytes) > 0.3 {
			t.Errorf("got %+v beside %+v and %+v", pfp, lru, s3fifo)
		}
		fast := simulate(t, spedUp, policy.PFP, c.capacity)
		if math.Abs(over(fast.ArchiveBytes-pfp.ArchiveBytes, c.lru)) > 0.02 || math.Abs(over(fast.WrittenBytes-pfp.WrittenBytes, c.lru)) > 0.02 {
			t.Errorf("sped up, got %+v instead of %+v", fast, pfp)
		}
	}
}

// faster runs a trace's clock a hundred times as fast.
func faster(all []trace.Viewing) []trace.Viewing {
	sped := slices.Clone(all)
	for i := range sped {
		sped[i].Time = all[0].Time.Add(all[i].Time.Sub(all[0].Time) / 100)
	}
	return sped
}

func generate(t *testing.T, name string, titles, viewings int) []trace.Viewing {
	t.Helper()
	all, err := workload.Generate(workload.Options{Name: name, Titles: titles, Viewings: viewings, Skew: 1, Seed: 7})
	if err != nil {
		t.Fatal(err)
	}
	return all
}

func TestNoOnlinePolicyDoesBetterOnAnyWorkload(t *testing.T) {
	for _, name := range workload.Names() {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			d := NewDemand(generate(t, name, 500, 10_000))
			for _, capacity := range []int64{d.bytes / 100, d.bytes / 10} {
				pfp := simulate(t, d, policy.PFP, capacity)
				for other, limit := range map[string]float64{policy.LRU: 1, policy.Paper: 1.02, FIFO: 1.02, LFU: 1.02, S3FIFO: 1.02} {
					if got := over(pfp.ArchiveBytes, simulate(t, d, other, capacity).ArchiveBytes); got > limit {
						t.Errorf("in %d bytes, pfp reads %.3f of what %s does", capacity, got, other)
					}
				}
			}
		})
	}
}

func TestEarlyLeavingSavesAQuarterOfLRUsReads(t *testing.T) {
	t.Parallel()
	d := NewDemand(generate(t, "early-leaving", 500, 40_000))
	pfp, lru := simulate(t, d, policy.PFP, d.bytes/10), simulate(t, d, policy.LRU, d.bytes/10)
	if got := over(pfp.ArchiveBytes, lru.ArchiveBytes); got > 0.75 {
		t.Errorf("pfp reads %.3f of what LRU does", got)
	}
}

func TestThePapersOrderOnZipfDemandAtAnySpeed(t *testing.T) {
	t.Parallel()
	all := generate(t, "zipf", 500, 20_000)
	d := NewDemand(all)
	missed := func(d *Demand, name string) int64 { return simulate(t, d, name, d.bytes/20).MissedBytes }
	pfp, paper, lru, fifo := missed(d, policy.PFP), missed(d, policy.Paper), missed(d, policy.LRU), missed(d, FIFO)
	if pfp >= lru || paper >= lru || lru >= fifo {
		t.Errorf("pfp misses %d bytes, pfp-paper %d, LRU %d and FIFO %d", pfp, paper, lru, fifo)
	}
	if fast := missed(NewDemand(faster(all)), policy.PFP); math.Abs(over(fast-pfp, lru)) > 0.02 {
		t.Errorf("sped up, pfp misses %d bytes instead of %d", fast, pfp)
	}
}

// Where a title's chance depends only on how many others have been viewed since,
// LRU is the best there is, and learning that has a price.
func TestPureRecencyCostsLittleMoreThanLRU(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(1, 1))
	var recent []string // the latest last
	var all []trace.Viewing
	for i := range 20_000 {
		title := strconv.Itoa(i)
		if at := len(recent) - int(math.Pow(1000, random.Float64())); at >= 0 && random.IntN(5) > 0 {
			title = recent[at]
			recent = slices.Delete(recent, at, at+1)
		}
		recent = append(recent, title)
		all = append(all, trace.Viewing{Time: time.Unix(int64(i), 0), Title: title, Bytes: 1, Watched: 1})
	}
	d := NewDemand(all)
	if got := over(simulate(t, d, policy.PFP, 100).ArchiveBytes, simulate(t, d, policy.LRU, 100).ArchiveBytes); got > 1.005 {
		t.Errorf("pfp reads %.3f of what LRU does", got)
	}
}

func TestANewSetOfTitlesCostsLittleMoreThanLRU(t *testing.T) {
	t.Parallel()
	const set, lasts = 100, 2000
	random := rand.New(rand.NewPCG(1, 1))
	var all []trace.Viewing
	for i := range 8 * lasts {
		title := strconv.Itoa(i/lasts*set + random.IntN(set))
		all = append(all, trace.Viewing{Time: time.Unix(int64(i), 0), Title: title, Bytes: 1, Watched: 1})
	}
	d := NewDemand(all)
	if got := over(simulate(t, d, policy.PFP, set).ArchiveBytes, simulate(t, d, policy.LRU, set).ArchiveBytes); got > 1.04 {
		t.Errorf("pfp reads %.3f of what LRU does", got)
	}
}
