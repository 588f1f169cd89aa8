//go:build linux

package campaign

import (
	"context"
	"fmt"
	"strings"
	"sync"
	"time"
)

// A journal keeps the latest lines written to it, up to a failure.
type journal struct {
	began time.Time
	keep  int
	ctx   context.Context

	mu    sync.Mutex
	lines []string
}

func (j *journal) printf(format string, args ...any) {
	if j.ctx.Err() != nil {
		return
	}
	line := fmt.Sprintf("%8.3f ", time.Since(j.began).Seconds()) + fmt.Sprintf(format, args...)
	j.mu.Lock()
	defer j.mu.Unlock()
	j.lines = append(j.lines[max(len(j.lines)+1-j.keep, 0):], line)
}

func (j *journal) String() string {
	j.mu.Lock()
	defer j.mu.Unlock()
	return strings.Join(j.lines, "\n")
}
