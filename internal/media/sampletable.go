package media

import (
	"encoding/binary"
	"iter"
	"slices"

	"origin/internal/media/codec"
)

// A Frame is an entry of a sample table: a frame's place in the source, and its times.
type Frame struct {
	Offset      int64
	Size        int
	PTS, DTS    codec.Time
	Duration    codec.Time
	Sync        codec.Sync
	Description int // in its track's Descriptions
	Growth      int // as in codec.Facts
}

// Sample returns a sample with the frame's times, and room for n bytes of data.
func (f *Frame) Sample(n int) *Sample {
	s := EmptySample(n)
	s.PTS, s.DTS, s.Duration, s.Sync, s.Frame = f.PTS, f.DTS, f.Duration, f.Sync, *f
	return s
}

// End returns the offset after the frame.
func (f *Frame) End() int64 { return f.Offset + int64(f.Size) }

// A SampleTable holds frames in about five bytes each. The encoding is stored in
// indexes, so it never changes.
//
// A frame is a byte of flags, its size, and a varint for each flag: how far that
// field is from what the frame before predicts.
type SampleTable struct {
	data []byte
	last Frame
	n    int
}

// The fields that a frame may differ in from its prediction.
const (
	gapField = iota
	dtsField
	durationField
	reorderField // PTS less DTS, in whole durations
	delayField   // and the rest of it
	syncField
	descriptionField
	growthField
	fieldCount
)

// Len returns the number of frames.
func (t *SampleTable) Len() int { return t.n }

// Last returns the frame that was appended last.
func (t *SampleTable) Last() *Frame { return &t.last }

// Encoding returns the table as NewTableReader takes it.
func (t *SampleTable) Encoding() []byte { return t.data }

// Grow makes room for about n more frames, which spares a long table the copies
// of growing by steps.
func (t *SampleTable) Grow(n int) {
	const frameBytes = 6
	t.data = slices.Grow(t.data, n*frameBytes)
}

// Append adds a frame.
func (t *SampleTable) Append(f Frame) {
	p, delay := &t.last, f.PTS-f.DTS
	reorder := delay / max(f.Duration, 1)
	fields := [fieldCount]int64{
		gapField:         f.Offset - p.End(),
		dtsField:         int64(f.DTS - p.DTS - p.Duration),
		durationField:    int64(f.Duration - p.Duration),
		reorderField:     int64(reorder),
		delayField:       int64(delay - reorder*f.Duration),
		syncField:        int64(f.Sync) - int64(p.Sync),
		descriptionField: int64(f.Description - p.Description),
		growthField:      int64(f.Growth - p.Growth),
	}
	flags := len(t.data)
	t.data = binary.AppendVarint(append(t.data, 0), int64(f.Size))
	for i, v := range fields {
		if v != 0 {
			t.data[flags] |= 1 << i
			t.data = binary.AppendVarint(t.data, v)
		}
	}
	t.last = f
	t.n++
}

// All yields the frames in order.
func (t *SampleTable) All() iter.Seq[Frame] {
	return func(yield func(Frame) bool) {
		for r := NewTableReader(t.data); r.Next(); {
			if !yield(r.Frame) {
				return
			}
		}
	}
}

// A TableReader decodes a SampleTable. It does not validate the fields.
type TableReader struct {
	Frame // as of the last call of Next
	rest  []byte
}

// NewTableReader returns a TableReader that is before the first frame.
func NewTableReader(encoding []byte) TableReader { return TableReader{rest: encoding} }

// Next moves to the next frame, and reports whether there is one.
func (r *TableReader) Next() bool {
	if len(r.rest) == 0 {
		return false
	}
	flags := r.rest[0]
	r.rest = r.rest[1:]
	size := r.varint()
	var fields [fieldCount]int64
	for i := range fields {
		if flags>>i&1 != 0 {
			fields[i] = r.varint()
		}
	}
	r.Offset, r.Size = r.End()+fields[gapField], int(size)
	r.DTS += r.Duration + codec.Time(fields[dtsField])
	r.Duration += codec.Time(fields[durationField])
	r.PTS = r.DTS + codec.Time(fields[reorderField])*r.Duration + codec.Time(fields[delayField])
	r.Sync += codec.Sync(fields[syncField])
	r.Description += int(fields[descriptionField])
	r.Growth += int(fields[growthField])
	return true
}

func (r *TableReader) varint() int64 {
	v, n := binary.Varint(r.rest)
	if n <= 0 {
		n = len(r.rest)
	}
	r.rest = r.rest[n:]
	return v
}
