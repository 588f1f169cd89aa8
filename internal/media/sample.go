package media

import (
	"math/bits"
	"sync"

	"origin/internal/media/codec"
)

// A Sample is a codec.Sample that owns its data, on its way from a demuxer to a muxer.
type Sample struct {
	codec.Sample
	// Size is how many bytes it takes in the output. Data may be a few bytes short
	// of that, and is empty while a source with sample tables is indexed.
	Size      int
	Frame     Frame // its entry in the sample table, if the source has one
	SourceEnd int64 // how far an MPEG-TS source must be read to get it
	AfterLoss bool  // packets were lost since the track's previous sample began
	Jumped    bool  // its time does not follow on from that sample's; set by the segmenter
	// Config is what decodes it. It is set only while a source is indexed.
	Config *codec.Config
}

// A BitstreamFilter makes a muxer's sample of a frame as the source holds it. A
// demuxer calls it on its own read buffer, so that converting costs no second
// copy. It must not keep data.
type BitstreamFilter func(f *Frame, d *codec.SampleDescription, data []byte) (*Sample, error)

// samplePools holds samples by the power of two that is their capacity.
var samplePools [32]sync.Pool

func sizeClass(n int) int { return bits.Len(uint(max(n, 256) - 1)) }

// EmptySample returns a sample with room for n bytes of data.
func EmptySample(n int) *Sample {
	class := sizeClass(n)
	s, ok := samplePools[class].Get().(*Sample)
	if !ok {
		return &Sample{Sample: codec.Sample{Data: make([]byte, 0, 1<<class)}}
	}
	*s = Sample{Sample: codec.Sample{Data: s.Data[:0]}}
	return s
}

// CopySample returns a sample with a copy of the data.
func CopySample(from *codec.Sample) *Sample {
	s := EmptySample(len(from.Data))
	room := s.Data
	s.Sample, s.Size = *from, len(from.Data)
	s.Data = room[:s.Size]
	copy(s.Data, from.Data)
	return s
}

// Release returns the sample to its pool.
func (s *Sample) Release() { samplePools[sizeClass(cap(s.Data))].Put(s) }

// memory returns about how many bytes the sample holds.
func (s *Sample) memory() int { return cap(s.Data) + 256 }

// A Queue holds one track's samples in decoding order.
type Queue struct {
	items  []*Sample
	first  int // items before it have been popped
	memory int
}

// All returns the samples, which stay in the queue.
func (q *Queue) All() []*Sample { return q.items[q.first:] }

// Len returns the number of samples.
func (q *Queue) Len() int { return len(q.items) - q.first }

// Head returns the first sample.
func (q *Queue) Head() *Sample { return q.items[q.first] }

// Memory returns about how many bytes the samples hold.
func (q *Queue) Memory() int { return q.memory }

// Push appends a sample.
func (q *Queue) Push(s *Sample) {
	if q.first > q.Len() {
		q.items, q.first = q.items[:copy(q.items, q.All())], 0
	}
	q.items = append(q.items, s)
	q.memory += s.memory()
}

// Pop removes the first sample, which the caller must release.
func (q *Queue) Pop() *Sample {
	s := q.Head()
	q.first++
	q.memory -= s.memory()
	return s
}

// Clear releases all the samples.
func (q *Queue) Clear() {
	for q.Len() > 0 {
		q.Pop().Release()
	}
}
