package sampletable

import (
	"encoding/binary"
	"iter"
	"slices"

	"origin/internal/media/codec"
)

// A Frame is where and when one frame of a track is.
type Frame struct {
	Offset      int64
	Size        int
	PTS, DTS    codec.Time
	Duration    codec.Time
	Sync        codec.Sync
	Description int // in its track's Descriptions
	Growth      int // as in codec.Facts
}

// End returns the offset after the frame.
func (f *Frame) End() int64 { return f.Offset + int64(f.Size) }

// A List holds frames in about five bytes each. The encoding is stored in
// indexes, so it never changes.
//
// A frame is a byte of flags, its size, and a varint for each flag: how far that
// field is from what the frame before predicts.
type List struct {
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
func (l *List) Len() int { return l.n }

// Encoding returns the list as NewReader takes it.
func (l *List) Encoding() []byte { return l.data }

// Grow makes room for about n more frames, which spares a long list the copies
// of growing by steps.
func (l *List) Grow(n int) {
	const frameBytes = 6
	l.data = slices.Grow(l.data, n*frameBytes)
}

// Append adds a frame.
func (l *List) Append(f Frame) {
	p, delay := &l.last, f.PTS-f.DTS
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
	flags := len(l.data)
	l.data = binary.AppendVarint(append(l.data, 0), int64(f.Size))
	for i, v := range fields {
		if v != 0 {
			l.data[flags] |= 1 << i
			l.data = binary.AppendVarint(l.data, v)
		}
	}
	l.last = f
	l.n++
}

// All yields the frames in order.
func (l *List) All() iter.Seq[Frame] {
	return func(yield func(Frame) bool) {
		for r := NewReader(l.data); r.Next(); {
			if !yield(r.Frame) {
				return
			}
		}
	}
}

// A Reader decodes a List. It checks no field for sense.
type Reader struct {
	Frame // as of the last call of Next
	rest  []byte
}

// NewReader returns a Reader that is before the first frame.
func NewReader(encoding []byte) Reader { return Reader{rest: encoding} }

// Next moves to the next frame, and reports whether there is one.
func (r *Reader) Next() bool {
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

func (r *Reader) varint() int64 {
	v, n := binary.Varint(r.rest)
	if n <= 0 {
		n = len(r.rest)
	}
	r.rest = r.rest[n:]
	return v
}
