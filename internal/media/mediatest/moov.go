package mediatest

import (
	"bytes"
	"slices"
)

// moov describes chunks that lie end to end from an offset.
func (m MP4) moov(tracks []tableTrack, chunks []chunk, offset int64) []byte {
	const timescale, enabled, one = 90_000, 1, 1 << 16
	matrix := be(4, one, 0, 0, 0, one, 0, 0, 0, 1<<30)
	boxes := box("mvhd", be(4, 0, 0, 0, timescale, 0, one, 1<<24, 0, 0), matrix, make([]byte, 28))
	var defaults []byte
	for i, t := range tracks {
		language := int(t.language[0]&0x1F)<<10 | int(t.language[1]&0x1F)<<5 | int(t.language[2]&0x1F)
		descriptions := box("stsd", be(4, 0, m.Descriptions), bytes.Repeat(sampleEntry(t), m.Descriptions))
		boxes = append(boxes, box("trak",
			box("tkhd", be(4, enabled, 0, 0, 1+i), make([]byte, 24), matrix, be(4, 0, 0)),
			m.edits(),
			box("mdia",
				box("mdhd", be(4, 0, 0, 0, timescale, 0), be(2, language, 0)),
				box("hdlr", be(4, 0, 0), []byte(t.kind), make([]byte, 13)),
				box("minf", box("stbl", descriptions, m.tables(i, chunks, offset)))))...)
		defaults = append(defaults, box("trex", be(4, 0, 1+i, 1, 0, 0, 0))...)
	}
	if m.Fragmented {
		boxes = append(boxes, box("mvex", defaults)...)
	}
	return box("moov", boxes)
}

func (m MP4) edits() []byte {
	if m.Edits == nil {
		return nil
	}
	list := be(4, 0, len(m.Edits))
	for _, e := range m.Edits {
		list = append(list, be(4, ticks(e.Duration), max(ticks(e.Start), -1), 1<<16)...)
	}
	return box("edts", box("elst", list))
}

func sampleEntry(t tableTrack) []byte {
	switch reference := be(4, 0, 1); t.kind {
	case "vide":
		return box("avc1", reference, make([]byte, 70), box("avcC", t.config))
	case "soun":
		descriptors := slices.Concat([]byte{3, 22, 0, 0, 0, 4, 17, 0x40, 0x15}, make([]byte, 11), []byte{5, 2}, t.config)
		return box("mp4a", reference, be(2, 0, 0, 0, 0, 2, 16, 0, 0, 48_000, 0), box("esds", be(4, 0), descriptors))
	default:
		return box("wvtt", reference, box("vttC", []byte("WEBVTT")))
	}
}

func (m MP4) tables(track int, chunks []chunk, offset int64) []byte {
	var offsets, layouts, sizes, keys, durations []int64
	for _, c := range chunks {
		if c[0].track == track {
			offsets = append(offsets, offset)
			layouts = append(layouts, int64(len(offsets)), int64(len(c)), int64(1+len(offsets)%m.Descriptions))
		}
		for _, f := range c {
			if offset += int64(len(f.data)); f.track != track {
				continue
			}
			if sizes = append(sizes, int64(len(f.data))); f.key {
				keys = append(keys, int64(len(sizes)))
			}
			if n := len(durations); n > 0 && durations[n-1] == f.duration {
				durations[n-2]++
			} else {
				durations = append(durations, 1, f.duration)
			}
		}
	}

	table := func(name string, fields int, values []int64) []byte {
		return box(name, be(4, 0, len(values)/fields), be(4, values...))
	}
	sizeTable, offsetTable := box("stsz", be(4, 0, 0, len(sizes)), be(4, sizes...)), table("stco", 1, offsets)
	if m.CompactSizes {
		sizeTable = box("stz2", be(4, 0, 16, len(sizes)), be(2, sizes...))
	}
	if m.Hole > 0 {
		offsetTable = box("co64", be(4, 0, len(offsets)), be(8, offsets...))
	}
	b := slices.Concat(table("stts", 2, durations), table("stsc", 3, layouts), sizeTable, offsetTable)
	if len(keys) < len(sizes) && !m.NoKeyTable {
		b = append(b, table("stss", 1, keys)...)
	}
	return b
}
