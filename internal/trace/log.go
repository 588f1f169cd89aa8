package trace

import (
	"bytes"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

// backlog is how many viewings may wait for the disk.
const backlog = 16384

// Log appends viewings to a trace, without ever making its caller wait. It
// opens the file for each write, so that can be moved or deleted at any time.
type Log struct {
	path    string
	waiting chan Viewing
	done    chan struct{}
	lost    prometheus.Counter
	log     *slog.Logger
}

// OpenLog fails if the file cannot be written. The Log must be closed.
func OpenLog(path string, log *slog.Logger, metrics prometheus.Registerer) (*Log, error) {
	l := &Log{path: path, waiting: make(chan Viewing, backlog), done: make(chan struct{}), log: log}
	if err := l.append(nil); err != nil {
		return nil, fmt.Errorf("open the trace of viewings: %w", err)
	}
	l.lost = promauto.With(metrics).NewCounter(prometheus.CounterOpts{
		Name: "origin_trace_lost_total", Help: "Viewings left out of the trace, as its disk was slow or failed.",
	})
	go l.run()
	return l, nil
}

// Add queues a viewing. It must not be called after Close.
func (l *Log) Add(v Viewing) {
	select {
	case l.waiting <- v:
	default:
		l.lost.Inc()
	}
}

// Close writes what is waiting.
func (l *Log) Close() error {
	close(l.waiting)
	<-l.done
	return nil
}

func (l *Log) run() {
	defer close(l.done)
	failing := false
	for first := range l.waiting {
		batch := []Viewing{first}
		for range len(l.waiting) {
			batch = append(batch, <-l.waiting)
		}
		err := l.append(batch)
		if err != nil {
			l.lost.Add(float64(len(batch)))
		}
		if err != nil && !failing {
			l.log.Warn("cannot write the trace of viewings", "err", err)
		}
		failing = err != nil
	}
}

func (l *Log) append(batch []Viewing) (err error) {
	if err := os.MkdirAll(filepath.Dir(l.path), 0o750); err != nil {
		return err
	}
	f, err := os.OpenFile(l.path, os.O_RDWR|os.O_APPEND|os.O_CREATE, 0o600)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, f.Close()) }()
	end, err := wholeLines(f)
	if err != nil {
		return err
	}
	var text bytes.Buffer
	if end == 0 {
		text.WriteString(preamble)
	}
	if err := writeRows(&text, batch); err != nil {
		return err
	}
	_, err = f.Write(text.Bytes())
	return err
}

// wholeLines cuts off a row that a crash or a full disk left unfinished, and
// returns the length that remains. It refuses a file that is not a trace.
func wholeLines(f *os.File) (int64, error) {
	info, err := f.Stat()
	if err != nil {
		return 0, err
	}
	size := info.Size()
	const longestRow = 4096
	head, tail := make([]byte, min(size, int64(len(preamble)))), make([]byte, min(size, longestRow))
	tailAt := size - int64(len(tail))
	_, headErr := f.ReadAt(head, 0)
	_, tailErr := f.ReadAt(tail, tailAt)
	if err := errors.Join(headErr, tailErr); err != nil {
		return 0, err
	}
	if !bytes.HasPrefix([]byte(preamble), head) {
		return 0, fmt.Errorf("%s is not a trace that the origin wrote; move it, or name another file", f.Name())
	}
	end := tailAt + int64(bytes.LastIndexByte(tail, '\n')) + 1
	if end < int64(len(preamble)) {
		end = 0
	}
	if end == size {
		return end, nil
	}
	return end, f.Truncate(end)
}
