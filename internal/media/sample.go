package media

import (
	"math/bits"
	"sync"

	"origin/internal/media/codec"
)

// A sample is a codec.Sample that owns its data, on its way to a block.
type sample struct {
	codec.Sample
	end       int64 // how far the source must be read to get it
	afterLoss bool  // packets were lost since the track's previous sample began
	broken    bool  // its time does not follow on from that sample's
}

// samplePools holds samples by the power of two that is their capacity.
var samplePools [32]sync.Pool

func sizeClass(n int) int { return bits.Len(uint(max(n, 256) - 1)) }

func newSample(from *codec.Sample) *sample {
	class := sizeClass(len(from.Data))
	s, ok := samplePools[class].Get().(*sample)
	if !ok {
		s = &sample{Sample: codec.Sample{Data: make([]byte, 0, 1<<class)}}
	}
	buf := s.Data[:len(from.Data)]
	copy(buf, from.Data)
	*s = sample{Sample: *from}
	s.Data = buf
	return s
}

func (s *sample) release() { samplePools[sizeClass(cap(s.Data))].Put(s) }

// memory returns about how many bytes the sample holds.
func (s *sample) memory() int { return cap(s.Data) + 192 }

// A queue holds one track's samples in decoding order.
type queue struct {
	items  []*sample
	first  int // items before it have been popped
	memory int
}

func (q *queue) all() []*sample { return q.items[q.first:] }
func (q *queue) len() int       { return len(q.items) - q.first }
func (q *queue) head() *sample  { return q.items[q.first] }

func (q *queue) push(s *sample) {
	if q.first > q.len() {
		q.items, q.first = q.items[:copy(q.items, q.all())], 0
	}
	q.items = append(q.items, s)
	q.memory += s.memory()
}

func (q *queue) pop() *sample {
	s := q.head()
	q.first++
	q.memory -= s.memory()
	return s
}

func (q *queue) clear() {
	for q.len() > 0 {
		q.pop().release()
	}
}
