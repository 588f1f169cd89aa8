package mp4

import (
	"origin/internal/media"
	"origin/internal/media/codec"
)

// A sample is what tables or a fragment say of a frame, in the track's timescale.
type sample struct {
	offset, size    int64
	duration, delay int64
	description     int64 // from one
	key             bool
}

func (t *track) add(s sample) error {
	if s.description < 1 || s.description > int64(t.descriptions) {
		s.description = 1 // as players assume
	}
	f := media.Frame{
		Offset:      s.offset,
		Size:        int(s.size),
		DTS:         toTime(t.next, t.timescale),
		PTS:         toTime(t.next+s.delay, t.timescale),
		Description: int(s.description - 1),
	}
	t.next += s.duration
	f.Duration = toTime(t.next, t.timescale) - f.DTS
	if s.key || t.Kind != codec.Video {
		f.Sync = codec.Key
	}
	return t.Add(f)
}

// readTables walks the tables of an stbl box (8.5.1) side by side.
func (t *track) readTables(stbl box) error {
	if !t.Supported() {
		return nil
	}
	offsets, offsetSize := stbl.find("stco").table(4), 4
	if wide := stbl.find("co64"); wide != nil {
		offsets, offsetSize = wide.table(8), 8
	}
	sizes, layouts := newSizes(stbl), stbl.find("stsc").table(12)
	durations, delays := runs{rest: stbl.find("stts").table(8)}, runs{rest: stbl.find("ctts").table(8)}
	keys := stbl.find("stss").table(4)
	allKeys := len(keys) == 0

	t.Frames.Grow(min(int(sizes.count), len(sizes.entries)/4)) // a count alone proves nothing

	var s sample
	var n, nextKey, perChunk int64
	for chunk := int64(1); len(offsets) > 0; chunk++ {
		for first := layouts; len(first) > 0 && first.number(4) <= chunk; first = layouts {
			_, perChunk, s.description = layouts.take(4), layouts.number(4), layouts.number(4)
		}
		s.offset = offsets.number(offsetSize)
		for range min(perChunk, sizes.count-n) {
			s.size, s.duration, s.delay = sizes.at(n), durations.next(), delays.next()
			for n++; nextKey < n && len(keys) > 0; {
				nextKey = keys.number(4)
			}
			s.key = allKeys || n == nextKey
			if err := t.add(s); err != nil {
				return err
			}
			s.offset += s.size
		}
	}
	t.Missing += int(sizes.count - n)
	return nil
}

// runs reads a table of counts and values (8.6.1.2, 8.6.1.3), whose last value
// holds for ever. Values are signed, as muxers write them whatever the version.
type runs struct {
	rest        box
	left, value int64
}

func (r *runs) next() int64 {
	for r.left <= 0 && len(r.rest) > 0 {
		r.left, r.value = r.rest.number(4), r.rest.signed(4)
	}
	r.left--
	return r.value
}

// sizes reads an stsz or stz2 box (8.7.3).
type sizes struct {
	count    int64
	constant int64 // if not zero, there are no entries
	bits     int64 // of each entry
	entries  box
}

func newSizes(stbl box) sizes {
	s, b := sizes{bits: 32}, stbl.find("stsz").from(4)
	if compact := stbl.find("stz2"); compact != nil {
		b = compact.from(7)
		s.bits = min(max(b.number(1), 4), 32)
	} else {
		s.constant = b.number(4)
	}
	s.count = b.number(4)
	if s.entries = b; s.constant == 0 {
		s.count = min(s.count, int64(len(b))*8/s.bits)
	}
	return s
}

func (s *sizes) at(n int64) int64 {
	if s.constant > 0 {
		return s.constant
	}
	entry := s.entries[n*s.bits/8:]
	if s.bits == 4 {
		return entry.number(1) >> (4 - n%2*4) & 0x0F
	}
	return entry.number(int(s.bits / 8))
}
