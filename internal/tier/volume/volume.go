// Package volume is one cache disk: its folder and file format, the bytes that it
// has in use, and its health. It does not know which chunks the disk holds.
package volume

import (
	"log/slog"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"golang.org/x/sync/semaphore"
)

// State is what a disk may be used for.
//
//	Offline -> Scanning -> Online <-> ReadOnly
//
// A scan ends in ReadOnly if a change failed during it. Any state can go Offline.
type State int32

// The states of a disk.
const (
	Offline  State = iota // all of its chunks are misses
	Scanning              // it is read, but its free room is not known until its files are listed
	Online                // it is read, written and evicted from
	ReadOnly              // it has refused a change, so evicting from it would free nothing
)

// Volume is one cache folder. It touches nothing outside Root.
type Volume struct {
	Path string
	Root string // the format's subfolder of Path
	Size int64

	log       *slog.Logger
	metrics   *Metrics
	usedGauge prometheus.Gauge
	writers   *semaphore.Weighted
	locked    *os.File // used only by the goroutine that opens, checks or closes the volume

	calls atomic.Int32 // that have not returned
	used  atomic.Int64

	// mu is never held while another lock is taken. The atomics below change only
	// under it, and are read without it so that a cache hit does not take it.
	mu           sync.Mutex
	state        atomic.Int32
	limit        atomic.Int64
	limitedUntil time.Time
	mount        string
	failedIn     string // the shard in which a change last failed, since the last scan began
	failedAt     time.Time
	faults       int // recent I/O errors
	lastFault    time.Time
	offlineAt    time.Time
	outage       time.Duration // the least time that it stays offline
}

// New returns a volume that is offline.
func New(path string, size int64, log *slog.Logger, m *Metrics) *Volume {
	v := &Volume{
		Path: path, Root: filepath.Join(path, formatFolder), Size: size,
		log: log, metrics: m, usedGauge: m.used.WithLabelValues(path), writers: semaphore.NewWeighted(MaxWriters),
	}
	v.limit.Store(size)
	m.capacity.WithLabelValues(path).Set(float64(size))
	m.up.WithLabelValues(path)
	m.outages.WithLabelValues(path)
	return v
}

// State returns the current state, which may change at any time.
func (v *Volume) State() State { return State(v.state.Load()) }

// Offline reports whether that is the state.
func (v *Volume) Offline() bool { return v.State() == Offline }

// Limit returns Size, or less while the file system is full.
func (v *Volume) Limit() int64 { return v.limit.Load() }

// Used returns the bytes of all files, including those being written or deleted.
func (v *Volume) Used() int64 { return v.used.Load() }

// Room returns the bytes that are left under the limit.
func (v *Volume) Room() int64 { return v.Limit() - v.Used() }

// Charge adds to Used. The caller serializes it with the check for room.
func (v *Volume) Charge(bytes int64) { v.usedGauge.Set(float64(v.used.Add(bytes))) }
