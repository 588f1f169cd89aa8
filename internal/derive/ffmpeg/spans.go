package ffmpeg

import (
	"io"
	"slices"
	"sync"

	"origin/internal/media"
)

const (
	minSpan   = 256 << 10
	maxSpan   = 4 << 20
	maxCached = 4 * maxSpan
)

// A spanCache reads a source in spans, and keeps the last few. Each is read whole, so no
// request to the archive stays open at an encoder's pace. They are kept because ffmpeg goes
// back and forth between the tracks of a badly interleaved file.
type spanCache struct {
	src media.Source

	mu     sync.Mutex
	spans  []*span // the least recently used first
	cached int64
}

type span struct {
	start, end int64
	load       func() ([]byte, error)
}

// read copies some of the bytes at an offset, which is within the source. If they have to
// be fetched, that is in a span of about ahead bytes.
func (c *spanCache) read(p []byte, offset, ahead int64) (int, error) {
	s := c.spanAt(offset, min(max(ahead, minSpan), maxSpan))
	data, err := s.load()
	if err != nil {
		return 0, err
	}
	return copy(p, data[offset-s.start:]), nil
}

func (c *spanCache) spanAt(offset, length int64) *span {
	c.mu.Lock()
	defer c.mu.Unlock()
	end := min(offset+length, c.src.Size())
	for i, s := range c.spans {
		if s.start <= offset && offset < s.end {
			c.spans = append(slices.Delete(c.spans, i, i+1), s)
			return s
		}
		if s.start > offset {
			end = min(end, s.start)
		}
	}
	s := &span{offset, end, sync.OnceValues(func() ([]byte, error) { return c.fetch(offset, end-offset) })}
	c.spans, c.cached = append(c.spans, s), c.cached+end-offset
	for c.cached > maxCached {
		c.cached -= c.spans[0].end - c.spans[0].start
		c.spans = slices.Delete(c.spans, 0, 1)
	}
	return s
}

func (c *spanCache) fetch(offset, length int64) ([]byte, error) {
	body, err := c.src.Open(offset, length)
	if err != nil {
		return nil, err
	}
	defer body.Close()
	data := make([]byte, length)
	_, err = io.ReadFull(body, data)
	return data, err
}
