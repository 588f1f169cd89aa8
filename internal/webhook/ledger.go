package webhook

import (
	"context"
	"errors"
	"time"
)

// Last is the latest event that told the receiver a title's state. It is zero if none is remembered.
type Last struct {
	ID      string    `json:"id"`
	Type    string    `json:"type"`
	Version string    `json:"version,omitempty"`
	Time    time.Time `json:"time"`
}

// A Ledger remembers each title's Last.
type Ledger interface {
	// Update calls change, which takes at most Timeout, and keeps what it returns. Meanwhile,
	// Update returns ErrHeld for that title on any other node.
	Update(ctx context.Context, key string, change func(Last) Last) error
}

// ErrHeld means that another node is posting an event of the title.
var ErrHeld = errors.New("another node is posting for the title")

// localLedger is that of a single node, and is saved with its queue.
type localLedger struct{ queue *queue }

func (l localLedger) Update(_ context.Context, key string, change func(Last) Last) error {
	last := l.queue.last(key)
	if next := change(last); next.ID != last.ID {
		l.queue.setLast(key, next)
	}
	return nil
}
