package archivetest

import (
	"context"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"origin/internal/clock"
)

// catchUp is how much lost time a sender may make up for. Timers fire late, and
// a link that forgot each such delay would fall well short of its rate.
const catchUp = 20 * time.Millisecond

// A link is bandwidth that its responses share, first come, first served.
type link struct {
	mu    sync.Mutex
	rate  int64     // bytes a second, or zero for no limit
	burst int64     // bytes of unused bandwidth that are saved up
	free  time.Time // when all reserved bytes will have been sent
}

func (l *link) setRate(rate int64) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.rate = rate
}

func (l *link) setBurst(size int64) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.burst = size
}

// book returns how long to wait until n more bytes have crossed the link, for
// a response that began at the given time.
func (l *link) book(n int, began time.Time) time.Duration {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.rate == 0 {
		return 0
	}
	now := time.Now()
	saved := time.Duration(float64(l.burst) / float64(l.rate) * float64(time.Second))
	for _, earliest := range []time.Time{began.Add(-saved), now.Add(-catchUp - saved)} {
		if l.free.Before(earliest) {
			l.free = earliest
		}
	}
	l.free = l.free.Add(time.Duration(n) * time.Second / time.Duration(l.rate))
	return l.free.Sub(now)
}

// A pacedWriter sends a body over its connection and the shared link, and counts it.
type pacedWriter struct {
	http.ResponseWriter

	ctx        context.Context
	shared     *link
	connection *link
	began      time.Time
	sent       *atomic.Int64
}

func (w *pacedWriter) Write(p []byte) (int, error) {
	wait := max(w.shared.book(len(p), w.began), w.connection.book(len(p), w.began))
	if err := clock.Sleep(w.ctx, wait); err != nil {
		return 0, err
	}
	w.sent.Add(int64(len(p))) // first, so that a client never holds bytes that are not counted
	return w.ResponseWriter.Write(p)
}

func (w *pacedWriter) Unwrap() http.ResponseWriter { return w.ResponseWriter }
