package mediatest

import (
	"bytes"
	"cmp"
	"slices"
)

// A Lacing is a way to put several frames in one Matroska block.
type Lacing byte

// The lacings, by their flags.
const (
	XiphLacing  Lacing = 1
	FixedLacing Lacing = 2 // which cuts the frames of a block to one size
	EBMLLacing  Lacing = 3
)

// A Matroska says how to lay a film out as Matroska, which has no cues.
type Matroska struct {
	Lacing       Lacing // of audio
	UnknownSizes bool   // of the segment and the clusters
	StripHeaders bool   // pictures lack their first byte
	Groups       bool   // blocks are in groups, and not simple
	TracksLast   bool
	LengthSize   int  // of NAL units; 4 if zero
	StartCodes   bool // pictures are as in MPEG-TS, and their track has no configuration
}

// Film returns a film as Matroska, timed in milliseconds.
func (m Matroska) Film(o Options) []byte {
	tracks, frames := tableFilm(o, cmp.Or(m.LengthSize, 4), false)
	if m.StartCodes {
		_, frames = tableFilm(o, 0, true)
		tracks[0].config = nil
	}
	var entries, clusters []byte
	for i, t := range tracks {
		entries = append(entries, m.trackEntry(i, t)...)
	}
	for chunks := range slices.Chunk(MP4{}.chunks(frames), len(tracks)) {
		start := millisecond(chunks[0][0].at)
		content := element("\xE7", be(4, start))
		for _, c := range chunks {
			laced := 1
			if m.Lacing != 0 && tracks[c[0].track].kind == "soun" {
				laced = 8
			}
			for frames := range slices.Chunk(c, laced) {
				content = append(content, m.block(frames, start, tracks[c[0].track].kind == "vide")...)
			}
		}
		clusters = append(clusters, m.parent("\x1F\x43\xB6\x75", content)...)
	}

	parts := [][]byte{element("\x16\x54\xAE\x6B", entries), clusters}
	if m.TracksLast {
		slices.Reverse(parts)
	}
	return append(element("\x1A\x45\xDF\xA3", element("\x42\x82", []byte("matroska"))), m.parent("\x18\x53\x80\x67", slices.Concat(parts...))...)
}

func (m Matroska) trackEntry(i int, t tableTrack) []byte {
	kind, id, more := 2, "A_AAC", []byte(nil)
	if t.kind == "vide" {
		kind, id = 1, "V_MPEG4/ISO/AVC"
		if m.StripHeaders {
			more = element("\x6D\x80", element("\x62\x40", element("\x50\x34", element("\x42\x54", be(1, 3)), element("\x42\x55", be(1, 0)))))
		}
	}
	return element("\xAE", element("\xD7", be(1, 1+i)), element("\x83", be(1, kind)), element("\x86", []byte(id)),
		element("\x22\xB5\x9C", []byte(t.language)), element("\x63\xA2", t.config), more)
}

func (m Matroska) block(frames chunk, cluster int64, video bool) []byte {
	first, flags, data := frames[0], 0, content(frames)
	if len(frames) > 1 {
		flags, data = int(m.Lacing)<<1, m.lace(frames)
	}
	if video && m.StripHeaders {
		data = data[1:]
	}
	if first.key && !m.Groups {
		flags |= 0x80
	}
	b := slices.Concat(be(1, 0x81+first.track), be(2, millisecond(first.at)-cluster), be(1, flags), data)
	switch {
	case !m.Groups:
		return element("\xA3", b)
	case first.key:
		return element("\xA0", element("\xA1", b))
	default:
		return element("\xA0", element("\xFB", be(1, -40)), element("\xA1", b))
	}
}

func (m Matroska) lace(frames chunk) []byte {
	b, previous := be(1, len(frames)-1), 0
	if m.Lacing == FixedLacing {
		for _, f := range frames {
			b = append(b, f.data[:FixedFrame]...)
		}
		return b
	}
	for i, f := range frames[:len(frames)-1] {
		switch size := len(f.data); {
		case m.Lacing == XiphLacing:
			b = append(append(b, bytes.Repeat([]byte{0xFF}, size/0xFF)...), byte(size%0xFF))
		case i == 0:
			b = append(b, be(2, 0x4000|size)...)
		default:
			b = append(b, be(2, 0x4000|(size-previous+0x1FFF))...)
		}
		previous = len(f.data)
	}
	return append(b, content(frames)...)
}

// FixedFrame is the size that FixedLacing cuts frames to.
const FixedFrame = 6

func (m Matroska) parent(id string, content []byte) []byte {
	if m.UnknownSizes {
		return slices.Concat([]byte(id), []byte{0xFF}, content)
	}
	return element(id, content)
}

func element(id string, content ...[]byte) []byte {
	b := slices.Concat(content...)
	size := be(4, 1<<28|len(b))
	if len(b) < 0x7F {
		size = be(1, 0x80|len(b))
	}
	return slices.Concat([]byte(id), size, b)
}

func millisecond(ticks int64) int64 { return (ticks + 45) / 90 }
