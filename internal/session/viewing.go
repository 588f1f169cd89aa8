package session

import (
	"slices"
	"time"

	"origin/internal/chunks"
)

// maxRenditions bounds the streams that one session's progress is kept for.
const maxRenditions = 8

// Viewing is a playback that is over.
type Viewing struct {
	Key     string
	Start   time.Time
	Bytes   int64   // the size of the whole stream
	Watched float64 // the share of its chunks that were reached
}

// progress is how far a viewer has got with one stream.
type progress struct {
	Viewing
	id      chunks.Stream
	reached map[int]uint64 // a bit for each chunk, in words of 64
	last    int            // the chunk asked for last
	streak  int            // how many in a row lead up to it
}

// progressOf returns the session's progress in a stream, and whether it is new.
func (s *Session) progressOf(c Content, now time.Time) (*progress, bool) {
	if i := slices.IndexFunc(s.viewings, func(p *progress) bool { return p.id == c.ID }); i >= 0 {
		return s.viewings[i], false
	}
	p := &progress{Viewing: Viewing{Key: c.Key, Start: now, Bytes: c.Size}, id: c.ID, reached: map[int]uint64{}}
	s.viewings = append(s.viewings[max(len(s.viewings)+1-maxRenditions, 0):], p)
	return p, true
}

// mark notes a request for chunk n, and reports whether it is the first.
func (p *progress) mark(n int) bool {
	if n == p.last+1 {
		p.streak++
	} else if n != p.last || p.streak == 0 {
		p.streak = 1
	}
	p.last = n
	word, bit := n/64, uint64(1)<<(n%64)
	if p.reached[word]&bit != 0 {
		return false
	}
	p.reached[word] |= bit
	p.Watched = min(p.Watched+1/float64(p.id.Chunks), 1)
	return true
}
