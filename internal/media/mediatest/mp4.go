package mediatest

import (
	"cmp"
	"slices"
	"time"
)

// An MP4 says how to lay a film out as MP4. The zero value is what most muxers
// write: half a second of each track in turn, and then the moov box.
type MP4 struct {
	MoovFirst  bool
	Fragmented bool          // each turn of the tracks is a fragment
	Turn       time.Duration // how much of each track is written in turn
	// Hole puts the media after a box of that many bytes, whose content the file
	// lacks: it belongs at HoleOffset. Offsets and the mdat box take 64 bits.
	Hole int64

	LengthSize   int  // of NAL units; 4 if zero
	InBand       bool // pictures keep their delimiters and parameter sets
	NoKeyTable   bool
	CompactSizes bool
	Descriptions int // of each track, which its turns use in rotation
	Edits        []Edit
	Cues         []Cue // a French WebVTT track; they must not overlap
}

// An Edit shows a stretch of every track. If Start is negative it shows nothing.
type Edit struct{ Start, Duration time.Duration }

// HoleOffset is where MP4.Hole is, in a file whose moov box comes last.
const HoleOffset = 32

// A chunk is one track's frames of one turn.
type chunk []frame

// Film returns a film as MP4. Its timeline starts at zero.
func (m MP4) Film(o Options) []byte {
	o.Start = 0
	m.Descriptions = max(m.Descriptions, 1)
	tracks, frames := tableFilm(o, cmp.Or(m.LengthSize, 4), m.InBand)
	if m.Cues != nil {
		frames = append(frames, webVTTSamples(len(tracks), m.Cues)...)
		tracks = append(tracks, tableTrack{kind: "text", language: "fra"})
	}
	chunks := m.chunks(frames)
	file := box("ftyp", []byte("isom"), be(4, 0))
	if m.Fragmented {
		file = append(file, m.moov(tracks, nil, 0)...)
		for _, c := range chunks {
			file = append(file, fragment(c)...)
		}
		return file
	}

	media := content(chunks...)
	header := slices.Concat(be(4, 8+len(media)), []byte("mdat"))
	if m.Hole > 0 {
		header = slices.Concat(be(4, 1), []byte("free"), be(8, 16+m.Hole), be(4, 1), []byte("mdat"), be(8, 16+len(media)))
	}
	start := int64(len(file)+len(header)) + m.Hole
	if m.MoovFirst {
		start += int64(len(m.moov(tracks, chunks, 0)))
		return slices.Concat(file, m.moov(tracks, chunks, start), header, media)
	}
	return slices.Concat(file, header, media, m.moov(tracks, chunks, start))
}

func (m MP4) chunks(frames []frame) (chunks []chunk) {
	turn := ticks(cmp.Or(m.Turn, time.Second/2))
	order := func(a, b frame) int { return cmp.Or(cmp.Compare(a.at/turn, b.at/turn), a.track-b.track) }
	slices.SortStableFunc(frames, order)
	for i, f := range frames {
		if i == 0 || order(frames[i-1], f) != 0 {
			chunks = append(chunks, nil)
		}
		chunks[len(chunks)-1] = append(chunks[len(chunks)-1], f)
	}
	return chunks
}

func content(chunks ...chunk) (b []byte) {
	for _, c := range chunks {
		for _, f := range c {
			b = append(b, f.data...)
		}
	}
	return b
}

func webVTTSamples(track int, cues []Cue) (frames []frame) {
	var at int64
	for _, c := range cues {
		start, end := ticks(c.Start), ticks(c.End)
		if start > at {
			frames = append(frames, frame{track, at, start - at, true, box("vtte")})
		}
		frames, at = append(frames, frame{track, start, end - start, true, box("vttc", box("payl", []byte(c.Text)))}), end
	}
	return frames
}

func fragment(c chunk) []byte {
	const baseIsMoof, offsetDurationsSizesFlags, nonSync = 0x20000, 0x701, 0x10000
	var samples []byte
	for _, f := range c {
		flags := nonSync
		if f.key {
			flags = 0
		}
		samples = append(samples, be(4, int(f.duration), len(f.data), flags)...)
	}
	moof := func(offset int) []byte {
		return box("moof", box("traf",
			box("tfhd", be(4, baseIsMoof, 1+c[0].track)),
			box("tfdt", be(4, 0, c[0].at)),
			box("trun", be(4, offsetDurationsSizesFlags, len(c), offset), samples)))
	}
	return append(moof(len(moof(0))+8), box("mdat", content(c))...)
}

func box(name string, content ...[]byte) []byte {
	b := slices.Concat(content...)
	return slices.Concat(be(4, 8+len(b)), []byte(name), b)
}
