package media

import (
	"math/bits"
	"sync"

	"origin/internal/media/codec"
	"origin/internal/media/demux/sampletable"
)

// A sample is a codec.Sample that owns its data, on its way to a block.
type sample struct {
	codec.Sample
	// size is how much of a PES packet it fills. Data may be a few bytes short of
	// that, and is empty while a framed source is indexed.
	size      int
	frame     sampletable.Frame // if its source is framed
	end       int64             // how far the source must be read to get it
	afterLoss bool              // packets were lost since the track's previous sample began
	broken    bool              // its time does not follow on from that sample's
}

// samplePools holds samples by the power of two that is their capacity.
var samplePools [32]sync.Pool

func sizeClass(n int) int { return bits.Len(uint(max(n, 256) - 1)) }

// emptySample returns a sample with room for n bytes of data.
func emptySample(n int) *sample {
	class := sizeClass(n)
	s, ok := samplePools[class].Get().(*sample)
	if !ok {
		return &sample{Sample: codec.Sample{Data: make([]byte, 0, 1<<class)}}
	}
	*s = sample{Sample: codec.Sample{Data: s.Data[:0]}}
	return s
}

func newSample(from *codec.Sample) *sample {
	s := emptySample(len(from.Data))
	room := s.Data
	s.Sample, s.size = *from, len(from.Data)
	s.Data = room[:s.size]
	copy(s.Data, from.Data)
	return s
}

func (s *sample) release() { samplePools[sizeClass(cap(s.Data))].Put(s) }

// memory returns about how many bytes the sample holds.
func (s *sample) memory() int { return cap(s.Data) + 256 }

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
