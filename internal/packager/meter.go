package packager

import (
	"unsafe"

	"origin/internal/media"
	"origin/internal/media/demux/sampletable"
	"origin/internal/media/segment"
)

const (
	// bufferMemory covers the buffers of the readers and the block writers.
	bufferMemory = 1 << 20
	// usualLookahead is what the segmenter holds at ordinary bitrates.
	usualLookahead = segment.MinLookahead + 1<<20
	// sampleMemory is what it holds for a frame of which it has no data.
	sampleMemory = 512
	// indexCopies counts an index, its encoding, and the store's copy of that.
	indexCopies = 3
	// frameMemory is a frame's part in those copies. It also covers what comes
	// before them: the tables that list the frame, and its track's list.
	frameMemory = 24
	// tableBytes is about what the tables of an MP4 file take for each frame.
	tableBytes = 14
	// blockMemory is a block's part in an index, apart from its sample references.
	blockMemory = int64(unsafe.Sizeof(media.Block{}) + unsafe.Sizeof(media.Span{}))
	// partMemory is its part in the movie, and fragmentMemory that of each track there.
	partMemory     = int64(unsafe.Sizeof(media.Part{}))
	fragmentMemory = int64(unsafe.Sizeof(media.Fragment{}) + unsafe.Sizeof(media.Span{})/2)
)

// A costMeter turns what a build has seen into figures for its Budget.
type costMeter struct {
	budget media.Budget
	begun  bool
	memory int64 // as last told
}

var _ sampletable.Meter = (*costMeter)(nil)

// Begin implements sampletable.Meter.
func (m *costMeter) Begin(read, tables int64) error {
	if m.begun {
		return nil
	}
	m.begun, m.memory = true, bufferMemory+min(2*read, usualLookahead)
	if tables > 0 {
		m.memory = bufferMemory + framesMemory(tables/tableBytes)
	}
	return m.budget.Begin(read, m.memory)
}

// Listed implements sampletable.Meter.
func (m *costMeter) Listed(frames, other int64) { m.need(framesMemory(frames) + indexCopies*other) }

// need notes that the build takes some memory beside its buffers. It asks for a
// little more, so that it asks seldom.
func (m *costMeter) need(memory int64) {
	if memory += bufferMemory; m.begun && memory > m.memory {
		m.memory = memory + memory/16
		m.budget.Grow(m.memory)
	}
}

func framesMemory(frames int64) int64 {
	return min(frames*sampleMemory, usualLookahead) + frames*frameMemory
}
