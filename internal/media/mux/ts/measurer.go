package ts

import (
	"origin/internal/media"
	"origin/internal/media/mpegts"
	"origin/internal/media/segment"
)

// Limits returns what the segmenter must keep to, so that no block is over
// media.MaxChunk and no PCR is negative.
func Limits() segment.Limits {
	return segment.Limits{MaxSize: media.MaxChunk - maxTablesSize, MuxedSize: mpegts.MaxPESSize, MinDTS: pcrLead}
}

// A Measurer muxes the blocks of a stream in order, only to learn their layout.
type Measurer struct {
	blocks *blockWriter
	sums   []uint32 // of the pieces of the current block
}

// NewMeasurer returns a Measurer, which the caller must release. If the samples
// have sizes and no data, the layouts have no checksums.
func NewMeasurer(tracks []media.Track, sizesOnly bool) *Measurer {
	m := new(Measurer)
	m.blocks = newBlockWriter(tracks, func(piece []byte) error {
		if !sizesOnly {
			m.sums = append(m.sums, media.Checksum(piece))
		}
		return nil
	})
	m.blocks.dry = sizesOnly
	return m
}

// Release gives up the Measurer's memory.
func (m *Measurer) Release() { m.blocks.release() }

// Measure sets the sizes of the stream's nth block, and releases its samples, which
// are by track number. The layout is valid until the next call.
func (m *Measurer) Measure(n int, b *media.Block, r *media.SampleRefs, samples []media.Queue) (layout media.TSLayout) {
	w := m.blocks
	for i := range w.outputs {
		layout.Counters[i] = w.outputs[i].Counter
	}
	m.sums = m.sums[:0]
	// Neither this NextFunc nor the writer's emit can fail.
	_ = w.write(n, r, &layout, func(i int) (*media.Queue, error) { return &samples[w.tracks[i].Number], nil })
	if b.Size = w.size(); b.Key {
		b.KeySize = w.keySize
	}
	layout.Sums = m.sums
	return layout
}
