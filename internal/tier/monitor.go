package tier

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"time"

	"origin/internal/chunks"
	"origin/internal/clock"
	"origin/internal/sched"
	"origin/internal/tier/volume"
)

// monitor does one disk's work in the background: its scan, its health checks and
// its scrub.
type monitor struct {
	disk      *disk
	store     *store
	scheduler *sched.Scheduler
	log       *slog.Logger
	lastError string // why the disk could not be opened or brought back, as last logged
}

// watch takes the disk offline if its folder goes, and brings it back when it works.
func (m *monitor) watch(ctx context.Context) {
	if r := m.disk.scan; r != nil {
		_ = m.scan(ctx, r) // on failure it takes the disk offline and logs why
	}
	for clock.Sleep(ctx, volume.CheckEvery) == nil {
		if !m.disk.Offline() {
			m.check()
		}
		if m.disk.Offline() {
			m.store.clear(m.disk)
			m.revive(ctx)
		}
	}
}

func (m *monitor) check() {
	if !m.disk.Check() {
		return
	}
	m.store.mu.Lock()
	m.disk.forgetPurges(time.Now())
	m.store.mu.Unlock()
	if m.disk.RecoverWrites() {
		m.store.reveal(m.disk)
	}
	m.store.deleteAgain(m.disk)
}

// revive puts the disk back in service if it has been offline long enough, has
// no call pending, and can store a file and read it back.
func (m *monitor) revive(ctx context.Context) {
	if !m.disk.OutageOver() || m.disk.CallsPending() {
		return
	}
	err := m.disk.Open()
	if err == nil {
		err = m.disk.Probe()
	}
	if err == nil {
		err = m.scan(ctx, m.beginScan())
	}
	if err == nil {
		m.log.Info("cache disk is back", "disk", m.disk.Path)
		m.lastError = ""
	} else if ctx.Err() == nil && err.Error() != m.lastError {
		m.log.Warn("cache disk stays out", "disk", m.disk.Path, "err", err)
		m.lastError = err.Error()
	}
}

// open locks the disk for the first time. If that fails it starts offline, which
// is an error only if another process has it.
func (m *monitor) open() error {
	err := m.disk.Open()
	if errors.Is(err, volume.ErrInUse) {
		return err
	}
	if err != nil {
		m.disk.CountError("open")
		m.log.Warn("cannot open a cache disk; serving without it until it works", "disk", m.disk.Path, "err", err)
		m.lastError = err.Error()
	}
	return nil
}

// scrub verifies each of a disk's files about once in every period, at an even
// pace and in the disk's spare time.
func (m *monitor) scrub(ctx context.Context, period time.Duration) {
	for clock.Sleep(ctx, min(period/10, time.Minute)) == nil {
		var ids []chunks.Title
		m.store.eachTitle(func(id chunks.Title, title *title) {
			if title.isOn(m.disk) {
				ids = append(ids, id)
			}
		})
		for _, id := range ids {
			m.store.mu.Lock()
			files, used := m.store.dir.entriesOn(id, m.disk), m.disk.Used()
			m.store.mu.Unlock()
			for _, e := range files {
				if clock.Sleep(ctx, time.Duration(float64(period)*float64(e.Footprint())/float64(used))) != nil {
					return
				}
				m.scrubFile(ctx, e)
			}
		}
	}
}

func (m *monitor) scrubFile(ctx context.Context, e entry) {
	err := m.scheduler.Spare(ctx, m.disk.device, e.Size, func() error {
		err := m.disk.Read(func() error { return e.file().VerifyTo(io.Discard) })
		m.store.blame(e, err)
		return err
	})
	if err == nil {
		m.store.metrics.scrubbed.WithLabelValues(m.disk.Path).Add(float64(e.Size))
	}
}
