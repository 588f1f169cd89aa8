package tier

import (
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"syscall"
	"testing"
	"time"

	"origin/internal/chunks"
	"origin/internal/sched"
	"origin/internal/tier/pfp"
	"origin/internal/tier/policy"
	"origin/internal/tier/volume"
)

const scaleChunks = 10 // of each title

func scaleStream(title int) chunks.Stream {
	return chunks.Stream{Title: chunks.TitleOf(strconv.Itoa(title)), Source: 1, OutputID: chunks.Packaged(1, 0), Chunks: scaleChunks}
}

// stock puts titles on disks in turn. The chunks are links to a few tiny files, so
// that they take next to no room.
func stock(tb testing.TB, disks []Disk, titles int) {
	var original string
	for title := range titles {
		if title%1000 == 0 {
			original = filepath.Join(disks[0].Path, strconv.Itoa(title))
			must(tb, os.WriteFile(original, []byte("a run"), 0o600))
		}
		s := scaleStream(title)
		folder := filepath.Join(disks[title%len(disks)].Path, formatFolder, volume.Name{ID: s.Chunk(0)}.Shard())
		must(tb, os.MkdirAll(folder, 0o750))
		for n := range scaleChunks {
			file := volume.Name{ID: s.Chunk(n), Size: 5, Sum: volume.Checksum(s.Chunk(n), []byte("a run"))}
			must(tb, os.Link(original, filepath.Join(folder, file.String())))
		}
	}
}

// BenchmarkScale opens a cache of which every chunk has been watched.
func BenchmarkScale(b *testing.B) {
	for _, c := range []struct{ titles, disks int }{{10_000, 1}, {100_000, 1}, {10_000, 4}, {100_000, 4}} {
		b.Run(fmt.Sprintf("runs=%d/disks=%d", c.titles*scaleChunks, c.disks), func(b *testing.B) {
			o := Options{Policy: policy.PFP, Period: time.Hour, State: b.TempDir(), Log: slog.New(slog.DiscardHandler)}
			var devices []*sched.Device
			for j := range c.disks {
				devices = append(devices, sched.NewDevice(sched.Spec{}))
				o.Disks = append(o.Disks, Disk{Path: b.TempDir(), Size: 1 << 40, Device: devices[j]})
			}
			o.Scheduler = sched.New(sched.Settings{Cycle: 6 * time.Second}, devices, nil)
			stock(b, o.Disks, c.titles)
			live(b, o, c.titles) // for its history
			sums := map[string]float64{}
			for b.Loop() {
				for unit, value := range live(b, o, c.titles) {
					sums[unit] += value
				}
			}
			for unit, sum := range sums {
				b.ReportMetric(sum/float64(b.N), unit)
			}
			b.ReportMetric(0, "ns/op")
		})
	}
}

// live opens a tier, uses it and closes it, and returns the measurements by unit.
func live(b *testing.B, o Options, titles int) map[string]float64 {
	figures, empty := map[string]float64{}, liveHeap()
	began, cpu := time.Now(), cpuTime(b)
	tier, err := Open(o)
	must(b, err)
	defer func() { must(b, tier.Close()) }()
	figures["open-ms"] = millis(time.Since(began))
	first := scaleStream(titles / 2).Chunk(0)
	tier.Await(b.Context(), first.Title)
	f := tier.Get(first)
	if f == nil {
		b.Fatal("a chunk is a miss after the start")
	}
	f.Release()
	figures["first-hit-ms"] = millis(time.Since(began))
	for tier.store.dir.scanning.Load() > 0 {
		time.Sleep(time.Millisecond)
	}
	figures["scanned-ms"], figures["scanned-cpu-ms"] = millis(time.Since(began)), millis(cpuTime(b)-cpu)
	figures["start-heap-MB"] = liveHeap() - empty

	tier.stop() // so that the work below is all there is
	tier.tasks.Wait()
	for title := range titles {
		s := scaleStream(title)
		tier.Viewed(s)
		for n := range scaleChunks {
			tier.Reached(s.Chunk(n))
		}
	}
	a := newRebalancer(tier.store, o.Scheduler)
	figures["period-cpu-ms"], figures["period-wait-ms"] = beside(b, tier, func() {
		tier.store.mu.Lock()
		tier.advanceLocked(time.Now().Add(o.Period))
		tier.store.mu.Unlock()
		if tier.Ahead(); len(o.Disks) > 1 {
			a.plan()
		}
	})
	figures["save-cpu-ms"], figures["save-wait-ms"] = beside(b, tier, func() {
		must(b, history{tier.store, o.Log, tier.store.demand.policy.(*pfp.Policy), filepath.Join(o.State, historyFile)}.save())
	})
	figures["full-heap-MB"] = liveHeap() - empty
	runtime.KeepAlive(a)
	return figures
}

// beside returns the processor time of some work, and the longest that a reader
// waits for the lock meanwhile.
func beside(b *testing.B, tier *Tier, work func()) (cpuMillis, waitMillis float64) {
	runtime.GC()
	done, cpu := make(chan struct{}), cpuTime(b)
	go func() {
		defer close(done)
		work()
	}()
	for {
		select {
		case <-done:
			return millis(cpuTime(b) - cpu), waitMillis
		case <-time.After(time.Millisecond):
			began := time.Now()
			tier.Has(chunks.ID{})
			waitMillis = max(waitMillis, millis(time.Since(began)))
		}
	}
}

func millis(d time.Duration) float64 { return d.Seconds() * 1000 }

func cpuTime(b *testing.B) time.Duration {
	var use syscall.Rusage
	must(b, syscall.Getrusage(syscall.RUSAGE_SELF, &use))
	return time.Duration(use.Utime.Nano() + use.Stime.Nano())
}

// liveHeap is in MB.
func liveHeap() float64 {
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc) / 1e6
}
