package sched

import (
	"maps"
	"time"

	"origin/internal/chunks"
)

// An edge is a shared cache in front of the origin, and it never says what it holds. It
// is taken to hold what it has been sent, for as long as the title has viewers, and
// until it asks again.

const (
	// edgeRetention is how long the edge is trusted to keep a stream that has no new
	// viewer and no miss.
	edgeRetention = time.Hour
	// maxEdgeChunks bounds the record, at four bytes each. A stream counts for
	// streamOverhead more than it has.
	maxEdgeChunks, streamOverhead = 4 << 20, 48
	// duplicateTime is how soon after a chunk was sent a second request for it may have
	// crossed the response.
	duplicateTime = 2 * time.Second
	// doubtTime is how long a player takes at most to ask for its next chunk.
	doubtTime = 15 * time.Second
)

// edge records what the edge holds. A nil edge holds nothing.
type edge struct {
	streams map[urls]*holding
	size    int // as maxEdgeChunks counts
	swept   time.Time
}

// urls stands for those of a stream's segments. A rung has some in its ladder, and others alone.
type urls struct {
	asset  chunks.Title
	stream chunks.Stream
}

// holding is what the edge has of one stream.
type holding struct {
	sent []uint32 // when each chunk last was, in Unix seconds; 0 if it is not held
	used time.Time
	// doubted is the chunk after one that the edge has asked for again.
	doubted    int
	doubtUntil time.Time
}

func (h *holding) has(n int, now time.Time) bool {
	return h.sent[n] != 0 && (n != h.doubted || !now.Before(h.doubtUntil))
}

func (e *edge) of(asset chunks.Title, c Timeline) *holding {
	if e == nil {
		return nil
	}
	return e.streams[urls{asset, c.ID()}]
}

// sent notes that the edge has been sent all of chunk n.
func (e *edge) sent(asset chunks.Title, c Timeline, n int, now time.Time) {
	h := e.of(asset, c)
	if h == nil {
		size := c.Chunks() + streamOverhead
		if e.size+size > maxEdgeChunks {
			return
		}
		h = &holding{sent: make([]uint32, c.Chunks())}
		e.streams[urls{asset, c.ID()}], e.size = h, e.size+size
	}
	if h.sent[n], h.used = uint32(now.Unix()), now; n == h.doubted {
		h.doubtUntil = time.Time{}
	}
}

// asked notes that the edge asks for chunk n. To ask again for one chunk shows little: it
// may be a probe. Two in a row show that the edge has lost the stream, or that this is
// another of its caches.
func (e *edge) asked(asset chunks.Title, c Timeline, n int, now time.Time) {
	h := e.of(asset, c)
	switch {
	case h == nil || h.sent[n] == 0 || now.Sub(time.Unix(int64(h.sent[n]), 0)) < duplicateTime:
	case h.has(n, now):
		h.doubted, h.doubtUntil = n+1, now.Add(doubtTime)
	default:
		clear(h.sent[n:])
	}
}

// visit notes a new viewer of a stream, whose URLs have been in use since a given time.
// What the edge was sent before that, it holds under other URLs.
func (e *edge) visit(asset chunks.Title, c Timeline, since, now time.Time) {
	h := e.of(asset, c)
	if h == nil {
		return
	}
	h.used = now
	for n, at := range h.sent {
		if int64(at) < since.Unix() {
			h.sent[n] = 0
		}
	}
}

// frontier returns the first of chunks [first, end) that the edge would ask for, or end.
func (e *edge) frontier(asset chunks.Title, c Timeline, first, end int, now time.Time) int {
	h, n := e.of(asset, c), first
	for h != nil && n < end && (h.has(n, now) || skips(c, n)) {
		n++
	}
	return n
}

// heldFrom returns the earliest chunk from which the edge can serve a viewer up to chunk n.
func (e *edge) heldFrom(asset chunks.Title, c Timeline, n int, now time.Time) int {
	h := e.of(asset, c)
	for h != nil && n > 0 && (h.has(n-1, now) || skips(c, n-1)) {
		n--
	}
	return n
}

// expire forgets the streams that are no longer in use.
func (e *edge) expire(now time.Time) {
	if e == nil || now.Sub(e.swept) < edgeRetention/60 {
		return
	}
	e.swept = now
	maps.DeleteFunc(e.streams, func(_ urls, h *holding) bool {
		unused := now.Sub(h.used) > edgeRetention
		if unused {
			e.size -= len(h.sent) + streamOverhead
		}
		return unused
	})
}
