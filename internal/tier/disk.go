package tier

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"golang.org/x/sync/semaphore"
)

// diskWriters bounds the runs, and so the RAM, that a hung disk can hold up.
const diskWriters = 4

var errInUse = errors.New("another process is using it; give each origin a cache folder of its own")

// disk is one cache folder. It touches nothing outside its format's subfolder.
type disk struct {
	number  int
	path    string
	root    string
	size    int64
	writers *semaphore.Weighted
	gauge   prometheus.Gauge
	locked  *os.File // owned by whoever opens, tidies or closes the tier

	used        int64 // by files, and by those being written or deleted
	pausedUntil time.Time
}

func newDisk(config Disk, m *metrics) *disk {
	m.capacity.WithLabelValues(config.Path).Set(float64(config.Size))
	return &disk{
		path:    config.Path,
		root:    filepath.Join(config.Path, formatFolder),
		size:    config.Size,
		writers: semaphore.NewWeighted(diskWriters),
		gauge:   m.used.WithLabelValues(config.Path),
	}
}

func (d *disk) room() int64 { return d.size - d.used }

func (d *disk) charge(bytes int64) {
	d.used += bytes
	d.gauge.Set(float64(d.used))
}

// open locks the disk, deletes half-written files and lists the others. It
// reads only folders, which keeps a start quick however much is stored.
func (d *disk) open() ([]name, error) {
	if err := d.lock(); err != nil {
		return nil, err
	}
	shards, err := os.ReadDir(d.root)
	var names []name
	for _, shard := range shards {
		if !shard.IsDir() {
			continue
		}
		folder := filepath.Join(d.root, shard.Name())
		files, listErr := os.ReadDir(folder)
		err = errors.Join(err, listErr)
		for _, file := range files {
			whole, halfWritten := strings.CutSuffix(file.Name(), partSuffix)
			switch n, ours := parseName(whole); {
			case !ours || n.shard() != shard.Name():
			case halfWritten:
				err = errors.Join(err, os.Remove(filepath.Join(folder, file.Name())))
			default:
				names = append(names, n)
			}
		}
	}
	return names, err
}

func (d *disk) lockPath() string { return filepath.Join(d.root, "lock") }

// lock creates the folder and keeps other processes out of it.
func (d *disk) lock() error {
	if err := os.MkdirAll(d.root, 0o750); err != nil {
		return err
	}
	f, err := os.OpenFile(d.lockPath(), os.O_CREATE|os.O_RDONLY, 0o600)
	if err != nil {
		return err
	}
	if err := syscall.Flock(int(f.Fd()), syscall.LOCK_EX|syscall.LOCK_NB); err != nil {
		if errors.Is(err, syscall.EWOULDBLOCK) {
			err = errInUse
		}
		return errors.Join(fmt.Errorf("lock cache folder %s: %w", d.path, err), f.Close())
	}
	err = d.unlock()
	d.locked = f
	return err
}

func (d *disk) unlock() error {
	if d.locked == nil {
		return nil
	}
	return d.locked.Close()
}

// replaced reports whether the folder that was locked has since been deleted.
func (d *disk) replaced() bool {
	_, err := os.Stat(d.lockPath())
	return errors.Is(err, fs.ErrNotExist)
}
