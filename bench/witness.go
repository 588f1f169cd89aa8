//go:build linux

package main

import (
	"bytes"
	"fmt"
	"sync"

	"origin/internal/load"
)

// A witness keeps the first copy of each byte that viewers get, and holds later
// copies to it. Titles have one track, which viewers fetch from its start.
type witness struct {
	mu     sync.Mutex
	titles map[string][]byte // by playlist, since a stream's URL may name its viewer
}

func (w *witness) verify(p load.Piece) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	seen := w.titles[p.Playlist]
	if p.Offset > int64(len(seen)) {
		return fmt.Errorf("the playlist skips from byte %d to %d", len(seen), p.Offset)
	}
	known := min(len(p.Data), len(seen[p.Offset:]))
	if !bytes.HasPrefix(seen[p.Offset:], p.Data[:known]) {
		return fmt.Errorf("the %d bytes at %d are not what another viewer got", known, p.Offset)
	}
	if w.titles == nil {
		w.titles = make(map[string][]byte)
	}
	w.titles[p.Playlist] = append(seen, p.Data[known:]...)
	return checkPackets(p.Data, p.Offset)
}

// distinct counts each byte of each title once, however many got it.
func (w *witness) distinct() (n int) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, seen := range w.titles {
		n += len(seen)
	}
	return n
}
