// Package logfile appends lines to a file without ever making a writer wait.
package logfile

import (
	"fmt"
	"io"
	"log/slog"
	"os"
	"sync"
	"time"
)

const (
	flushEvery = 500 * time.Millisecond
	// maxPending bounds the lines that wait for a slow disk. More are dropped.
	maxPending = 16 << 20
)

// Stdout is the path that stands for standard output.
const Stdout = "-"

// File is a log that is opened anew for each flush, so it can be renamed or
// deleted at any time to rotate it.
type File struct {
	path string
	log  *slog.Logger // for its own troubles
	stop chan struct{}
	done sync.WaitGroup

	mu      sync.Mutex
	pending []byte
	dropped int
}

// Open checks that a path can be written, and starts to flush to it.
func Open(path string, log *slog.Logger) (*File, error) {
	f := &File{path: path, log: log, stop: make(chan struct{})}
	if err := f.append(nil); err != nil {
		return nil, fmt.Errorf("open log: %w", err)
	}
	f.done.Go(func() {
		tick := time.NewTicker(flushEvery)
		defer tick.Stop()
		for {
			select {
			case <-f.stop:
				return
			case <-tick.C:
				f.flush()
			}
		}
	})
	return f, nil
}

// Write queues one or more whole lines.
func (f *File) Write(lines []byte) (int, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if len(f.pending) < maxPending {
		f.pending = append(f.pending, lines...)
	} else {
		f.dropped++
	}
	return len(lines), nil
}

// Close writes what is pending.
func (f *File) Close() error {
	close(f.stop)
	f.done.Wait()
	f.flush()
	return nil
}

func (f *File) flush() {
	f.mu.Lock()
	lines, dropped := f.pending, f.dropped
	f.pending, f.dropped = nil, 0
	f.mu.Unlock()
	if len(lines) == 0 {
		return
	}
	if err := f.append(lines); err != nil || dropped > 0 {
		f.log.Warn("lines of a log were lost", "file", f.path, "dropped", dropped, "err", err)
	}
}

func (f *File) append(lines []byte) error {
	var out io.Writer = os.Stdout
	if f.path != Stdout {
		file, err := os.OpenFile(f.path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o640)
		if err != nil {
			return err
		}
		defer file.Close()
		out = file
	}
	_, err := out.Write(lines)
	return err
}
