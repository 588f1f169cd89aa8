package main

import (
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"golang.org/x/term"
)

// progress shows how far a long task has come. A short one shows nothing.
type progress struct {
	out      io.Writer
	task     string
	total    int64 // zero if it is not known
	terminal bool  // the line is redrawn; a log gets a new one now and then
	began    time.Time

	mu    sync.Mutex
	done  int64
	next  time.Time
	shown bool
}

func newProgress(out io.Writer, task string, total int64) *progress {
	p := &progress{out: out, task: task, total: total, began: time.Now()}
	p.next = p.began.Add(2 * time.Second)
	if f, ok := out.(*os.File); ok {
		p.terminal = term.IsTerminal(int(f.Fd()))
	}
	return p
}

func (p *progress) add(n int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.done += int64(n)
	now := time.Now()
	if now.Before(p.next) || p.done == 0 {
		return
	}
	spent := now.Sub(p.began)
	line := fmt.Sprintf("%s for %s", p.task, spent.Round(time.Second))
	if p.total >= p.done {
		left := time.Duration(float64(spent) * float64(p.total-p.done) / float64(p.done))
		line = fmt.Sprintf("%s: %d%%, about %s left", p.task, 100*p.done/p.total, left.Round(time.Second))
	}
	if p.terminal {
		fmt.Fprint(p.out, clearLine, line)
		p.next, p.shown = now.Add(200*time.Millisecond), true
	} else {
		fmt.Fprintln(p.out, line)
		p.next = now.Add(5 * time.Second)
	}
}

// Write counts bytes as done.
func (p *progress) Write(b []byte) (int, error) {
	p.add(len(b))
	return len(b), nil
}

func (p *progress) end() {
	if p.shown {
		fmt.Fprint(p.out, clearLine)
	}
}

const clearLine = "\r\x1b[K"
