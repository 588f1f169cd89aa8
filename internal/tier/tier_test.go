package tier

import (
	"bytes"
	"errors"
	"io/fs"
	"log/slog"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/goleak"

	"origin/internal/body"
	"origin/internal/chunks"
	"origin/internal/sched"
	"origin/internal/tier/policy"
	"origin/internal/tier/volume"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const chunkSize = 2 * 4096

// The format and the limits of a volume that these tests rely on.
const (
	formatFolder, partSuffix               = "v1", ".part"
	readTimeout, queueTimeout, listTimeout = 3 * time.Second, 2 * time.Second, time.Minute
	failurePause, fullFor, maxFaults       = 5 * time.Second, time.Minute, 3
)

var errHung = errors.New("it does not answer")

func id(title chunks.Title, n int) chunks.ID {
	return chunks.Stream{Title: title, Source: 1, Chunks: 100}.Chunk(n)
}

func content(id chunks.ID) []byte {
	b := make([]byte, chunkSize)
	_, _ = rand.NewChaCha8([32]byte{byte(id.Title), byte(id.Source), byte(id.N)}).Read(b)
	return b
}

func options(t *testing.T, disks ...Disk) Options {
	t.Helper()
	o := Options{Disks: slices.Clone(disks), Policy: policy.PFP, Period: time.Hour, Log: slog.New(slog.NewTextHandler(t.Output(), nil))}
	var devices []*sched.Device
	for i, d := range disks {
		o.Disks[i].Device = sched.NewDevice(sched.Spec{Name: d.Path})
		devices = append(devices, o.Disks[i].Device)
	}
	o.Scheduler = sched.New(sched.Settings{Cycle: 6 * time.Second}, devices, nil)
	return o
}

// with runs f on a tier that is closed afterwards.
func with(t *testing.T, disks []Disk, f func(*Tier)) {
	t.Helper()
	withOptions(t, options(t, disks...), f)
}

func withOptions(t *testing.T, o Options, f func(*Tier)) {
	t.Helper()
	tier, err := Open(o)
	if err != nil {
		t.Fatal(err)
	}
	defer func() {
		if err := tier.Close(); err != nil {
			t.Error(err)
		}
	}()
	f(tier)
}

func oneDisk(t *testing.T, room int64) []Disk {
	t.Helper()
	return []Disk{{Path: t.TempDir(), Size: room * chunkSize}}
}

func offer(t *testing.T, tier *Tier, id chunks.ID) bool {
	t.Helper()
	b := content(id)
	return tier.Admit(t.Context(), id, [][]byte{b[:100], b[100:]})
}

func view(tier *Tier, title chunks.Title, times int) {
	for range times {
		tier.Viewed(id(title, 0).Stream)
	}
}

// hit reports whether the tier has a chunk, and checks its bytes if so.
func hit(t *testing.T, tier *Tier, id chunks.ID) bool {
	t.Helper()
	f := tier.Get(id)
	if f == nil {
		return false
	}
	defer f.Release()
	if got, err := readAll(f); err != nil || !bytes.Equal(got, content(id)) {
		t.Errorf("chunk %+v has wrong bytes (error %v)", id, err)
	}
	return true
}

// files returns the paths and total size of a disk's non-empty files.
func files(d Disk) (paths []string, total int64) {
	_ = filepath.WalkDir(d.Path, func(path string, e fs.DirEntry, err error) error {
		if err != nil || e.IsDir() {
			return err
		}
		if info, err := e.Info(); err == nil && info.Size() > 0 {
			paths, total = append(paths, path), total+info.Size()
		}
		return nil
	})
	return paths, total
}

func inBubble(t *testing.T, name string, f func(*testing.T)) {
	t.Run(name, func(t *testing.T) { synctest.Test(t, f) })
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestFreeSpaceIsUsedAndThenOnlyDemandGetsIn(t *testing.T) {
	disks := append(oneDisk(t, 2), oneDisk(t, 1)...)
	with(t, disks, func(tier *Tier) {
		for n := range 3 {
			if !offer(t, tier, id(1, n)) {
				t.Fatalf("chunk %d was refused though there was room", n)
			}
		}
		if offer(t, tier, id(2, 0)) {
			t.Error("a title that no one has watched displaced another")
		}
		view(tier, 2, 5)
		if !offer(t, tier, id(2, 0)) || !hit(t, tier, id(2, 0)) {
			t.Error("a watched title was kept out by an unwatched one")
		}
		if !hit(t, tier, id(1, 0)) || !hit(t, tier, id(1, 1)) || hit(t, tier, id(1, 2)) {
			t.Error("the victim did not lose just its last chunk")
		}
	})
}

func TestConcurrentUseStaysWithinTheBudget(t *testing.T) {
	disks := append(oneDisk(t, 7), oneDisk(t, 4)...)
	with(t, disks, func(tier *Tier) {
		tier.store.files.maxIdle = 3
		var wg sync.WaitGroup
		for title := range chunks.Title(8) {
			wg.Go(func() {
				for n := range 60 {
					view(tier, title, 2)
					offer(t, tier, id(title, n%9))
					hit(t, tier, id(chunks.Title(n%8), n%9))
					if n%25 == 24 {
						tier.Purge((title + 1) % 8)
					}
				}
			})
		}
		wg.Wait()
		for i, d := range disks {
			if _, total := files(d); total > d.Size || total != tier.disks[i].Used() {
				t.Errorf("disk %d holds %d bytes, accounts for %d and may hold %d", i, total, tier.disks[i].Used(), d.Size)
			}
		}
	})
}

func TestAnEvictedRunCanBeReadToItsEnd(t *testing.T) {
	with(t, oneDisk(t, 1), func(tier *Tier) {
		offer(t, tier, id(1, 0))
		f := tier.Get(id(1, 0))
		defer f.Release()
		view(tier, 2, 5)
		if !offer(t, tier, id(2, 0)) {
			t.Fatal("a reader kept a better chunk out")
		}
		if got, _ := readAll(f); !bytes.Equal(got, content(id(1, 0))) {
			t.Error("the bytes changed under the reader")
		}
	})
}

func TestANewSourceReplacesTheOld(t *testing.T) {
	with(t, oneDisk(t, 9), func(tier *Tier) {
		offer(t, tier, id(1, 0))
		offer(t, tier, id(1, 1))
		newer := id(1, 0)
		newer.Source++
		offer(t, tier, newer)
		if !hit(t, tier, newer) || hit(t, tier, id(1, 0)) || hit(t, tier, id(1, 1)) {
			t.Error("chunks of the old source are still cached, or the new one is not")
		}
	})
}

func TestDamageBetweenStartsIsAMiss(t *testing.T) {
	for name, damage := range map[string]func(path string) error{
		"flipped": func(path string) error {
			b := content(id(1, 0))
			b[5000] ^= 1
			return os.WriteFile(path, b, 0o600)
		},
		"truncated": func(path string) error { return os.Truncate(path, 10) },
		"extended":  func(path string) error { return os.Truncate(path, chunkSize+1) },
		"deleted":   os.Remove,
		"half-made": func(path string) error { return os.Rename(path, path+partSuffix) },
	} {
		inBubble(t, name, func(t *testing.T) {
			disks := oneDisk(t, 2)
			with(t, disks, func(tier *Tier) {
				offer(t, tier, id(1, 0))
				offer(t, tier, id(1, 1))
			})
			paths, _ := files(disks[0])
			must(t, damage(paths[0]))
			with(t, disks, func(tier *Tier) {
				if hit(t, tier, id(1, 0)) || !hit(t, tier, id(1, 1)) {
					t.Error("the damaged chunk is a hit, or its neighbour is not")
				}
				synctest.Wait()
				if _, total := files(disks[0]); total != chunkSize {
					t.Errorf("%d bytes are left on disk; want one chunk", total)
				}
				if !offer(t, tier, id(1, 0)) || !hit(t, tier, id(1, 0)) {
					t.Error("the chunk cannot be stored again")
				}
			})
		})
	}
}

func TestALoweredBudgetHoldsFromTheStart(t *testing.T) {
	disks := append(oneDisk(t, 4), oneDisk(t, 4)...)
	with(t, disks, func(tier *Tier) {
		for n := range 8 {
			offer(t, tier, id(1, n))
		}
	})
	foreign := filepath.Join(disks[1].Path, formatFolder, "00", "notes"+partSuffix)
	must(t, os.WriteFile(foreign, nil, 0o600))
	disks[1].Size = chunkSize
	with(t, disks, func(*Tier) {
		for i, d := range disks {
			if _, total := files(d); total != d.Size {
				t.Errorf("disk %d holds %d bytes; want %d", i, total, d.Size)
			}
		}
	})
	if _, err := os.Stat(foreign); err != nil {
		t.Errorf("a file that is not the cache's was touched: %v", err)
	}
}

func TestADeletedOrFailingDiskComesBack(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		disks := oneDisk(t, 2)
		with(t, disks, func(tier *Tier) {
			offer(t, tier, id(1, 0))
			must(t, os.RemoveAll(disks[0].Path))
			must(t, os.WriteFile(disks[0].Path, nil, 0o600)) // no folder can be made there
			if offer(t, tier, id(2, 0)) {
				t.Error("a chunk was stored on a disk that cannot be written")
			}
			must(t, os.Remove(disks[0].Path))
			time.Sleep(time.Minute)
			if !offer(t, tier, id(2, 0)) || !offer(t, tier, id(2, 1)) {
				t.Error("the whole budget is not free again")
			}
		})
	})
}

func TestOneProcessForEachFolder(t *testing.T) {
	disks := oneDisk(t, 1)
	with(t, disks, func(*Tier) {
		if _, err := Open(options(t, disks...)); !errors.Is(err, volume.ErrInUse) {
			t.Errorf("a second Open gave %v", err)
		}
	})
}

// The path and the checksum are spelled out, as every release must read them.
func TestFormat1StillOpens(t *testing.T) {
	disks := oneDisk(t, 1)
	path := filepath.Join(disks[0].Path, "v1/dc/dc1292f5f3dc451d-35c8b3c4e221e088-10000-14-11-5-3e5f93bd")
	must(t, os.MkdirAll(filepath.Dir(path), 0o750))
	must(t, os.WriteFile(path, []byte("a run"), 0o600))
	stream := chunks.Stream{
		Title: chunks.TitleOf("film.ts"), Source: chunks.SourceOf("etag", 1000), OutputID: chunks.Packaged(1, 0), Chunks: 20,
	}
	with(t, disks, func(tier *Tier) {
		f := tier.Get(stream.Chunk(17))
		if f == nil {
			n := volume.Name{ID: stream.Chunk(17), Size: 5, Sum: volume.Checksum(stream.Chunk(17), []byte("a run"))}
			t.Fatalf("the chunk is a miss; it would now be stored as %s/%s", n.Shard(), n)
		}
		f.Release()
	})
}

func readAll(f *File) ([]byte, error) {
	var b bytes.Buffer
	_, err := f.Send(body.Copying(&b), 0, chunkSize)
	return b.Bytes(), err
}
