package mkv

import (
	"cmp"
	"time"

	"origin/internal/media"
	"origin/internal/media/codec"
	"origin/internal/media/demux/sampletable"
)

// defaultCue is how long text is shown if nothing says.
const defaultCue = 3 * codec.Second

// A block is a Block or a SimpleBlock element (10.1, 10.2).
type block struct {
	content  element
	offset   int64
	simple   bool
	key      bool
	duration int64
}

func (r *reader) readGroup(group element, offset int64) error {
	for id, span := range group.spans() {
		if id == idBlock {
			return r.readBlock(block{
				content: group[span[0]:span[1]], offset: offset + int64(span[0]),
				key: group.find(idReference) == nil, duration: group.find(idBlockDuration).number(0),
			})
		}
	}
	return nil
}

func (r *reader) readBlock(b block) error {
	const keyFlag = 0x80
	number, n := readVarint(b.content)
	t := r.tracks[number]
	switch {
	case r.tracks == nil:
		return nil // it is read again once they are known
	case t == nil || n == 0 || len(b.content) < n+3:
		r.skipped += int64(len(b.content))
		return nil
	}
	if t.blocks++; t.Kind == sampletable.Cover && t.blocks > 1 {
		t.Kind = codec.Video
	}
	if !t.Supported() {
		return nil
	}

	timestamp, flags := r.cluster+int64(int16(b.content[n:n+2].number(0))), b.content[n+2]
	data, ok := r.unlace(b.content[n+3:], flags)
	if !ok {
		r.skipped += int64(len(b.content))
		return nil
	}
	f := media.Frame{Offset: b.offset + int64(len(b.content)-len(data))}
	f.PTS = t.unround(toTime(time.Duration(timestamp)*r.scale)-t.delay, toTime(r.scale))
	for _, size := range r.sizes {
		f.Size, f.DTS, f.Duration, f.Description, f.Sync = size, f.PTS, t.step, 0, codec.NonSync
		if b.key || b.simple && flags&keyFlag != 0 {
			f.Sync = codec.Key
		}
		if t.Kind == sampletable.Text {
			t.addCue(f.PTS, cmp.Or(toTime(time.Duration(b.duration)*r.scale), t.step, defaultCue), data[:size])
		} else if err := t.addFrame(&f, data[:size]); err != nil {
			return err
		}
		f.Offset, f.PTS, data = f.End(), f.PTS+f.Duration, data[size:]
	}
	return nil
}

func (t *track) addCue(start, duration codec.Time, data []byte) {
	if len(data) > sampletable.MaxCue {
		t.Oversized++
		return
	}
	t.AddCue(start, duration, t.convert(string(data)))
}

func (t *track) addFrame(f *media.Frame, data []byte) error {
	if err := t.Inspect(f, data); err != nil {
		return err
	}
	if t.Kind == codec.Audio {
		t.anchor = f.PTS + f.Duration
	}
	return t.Add(*f)
}

// unround returns the time that a timestamp was most likely rounded from. Its
// unit is usually a millisecond, in which frames are not evenly spaced.
func (t *track) unround(at, unit codec.Time) codec.Time {
	due := t.anchor
	switch {
	case t.blocks == 1:
		t.anchor = at
		return at
	case t.Kind == codec.Video && t.step > 0:
		steps := ((at - t.anchor).Abs() + t.step/2) / t.step
		due += steps * t.step * codec.Time(cmp.Compare(at, t.anchor))
	case t.Kind != codec.Audio:
		return at
	}
	if (at - due).Abs() <= min(unit, codec.Millisecond)*3/2 {
		return due
	}
	return at
}

// unlace puts the sizes of a block's frames in r.sizes, and returns the frames
// end to end (10.3).
func (r *reader) unlace(b []byte, flags byte) (frames []byte, ok bool) {
	const none, xiph, fixed, ebml = 0, 1, 2, 3
	r.sizes = r.sizes[:0]
	lacing, listed := flags>>1&3, 0
	if lacing != none && len(b) > 0 {
		listed, b = int(b[0]), b[1:]
	}

	var size, total int64
	for i := range listed {
		n := 0
		switch lacing {
		case fixed:
			size = int64(len(b) / (listed + 1))
		case xiph:
			size, n = readXiphSize(b)
		case ebml:
			var v int64
			if v, n = readVarint(b); i > 0 && n > 0 {
				v -= 1<<(7*n-1) - 1 // a signed difference
			}
			size += v
		}
		if b, total = b[n:], total+size; size < 0 || total > int64(len(b)) || n == 0 && lacing != fixed {
			return nil, false
		}
		r.sizes = append(r.sizes, int(size))
	}
	r.sizes = append(r.sizes, len(b)-int(total))
	return b, true
}

// readXiphSize reads bytes to add up, the last below 255, and their count or zero.
func readXiphSize(b []byte) (size int64, n int) {
	for i, c := range b {
		if size += int64(c); c != 0xFF {
			return size, i + 1
		}
	}
	return 0, 0
}
