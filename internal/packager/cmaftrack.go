package packager

import (
	"slices"
	"sort"
	"time"

	"origin/internal/media"
	"origin/internal/media/codec"
	"origin/internal/media/mux/cmaf"
)

const (
	// Silence that pads a track comes in fragments and segments as long as those of audio alone.
	paddingFragment = 2 * codec.Second
	paddingSegment  = 3 // fragments
)

// A CMAFTrack is one track of a source's CMAF output, as files of its own. Its blocks are
// its fragments. Making one takes no time in proportion to the title's length.
type CMAFTrack struct {
	*media.MovieTrack
	movie  *media.Movie
	source *media.Track

	parts, segments int // those of the movie that it keeps

	// These describe the silence that follows them.
	frames, perFragment int
	frameSize           int
	frameDuration       codec.Time
}

// A Piece is part of a file: bytes that are at hand, or else an extent of an output.
type Piece struct {
	Bytes []byte
	media.Extent
}

// Size returns the piece's length.
func (p Piece) Size() int64 { return int64(len(p.Bytes)) + p.End - p.Start }

// MaxLength bounds the length to which a track is padded, since any URL can ask for that.
func MaxLength(t *media.MovieTrack) time.Duration { return 2*t.End.Duration() + 10*time.Minute }

// NewCMAFTrack returns the nth track of an index's movie. If length is not zero, audio is
// cut off after the fragment that reaches it, or padded to it with silence.
func NewCMAFTrack(x *media.Index, n int, length time.Duration) *CMAFTrack {
	in := &x.Movie.Tracks[n]
	t := &CMAFTrack{MovieTrack: in, movie: x.Movie, source: x.Track(in.Number), parts: len(in.Fragments), segments: len(in.Segments)}
	switch end := codec.TimeOf(min(length, MaxLength(in))); {
	case end == 0 || t.source.Kind() != codec.Audio:
	case end < in.End:
		t.parts = max(sort.Search(t.parts, func(i int) bool { return in.Fragments[i].Start >= end }), 1)
		t.segments = sort.Search(t.segments, func(i int) bool { return in.Segments[i].First >= t.parts })
	default:
		if frame, d := in.Periods[len(in.Periods)-1].Silence(); d > 0 {
			t.frames, t.perFragment = int((end-in.End+d/2)/d), int(max(paddingFragment/d, 1))
			t.frameSize, t.frameDuration = len(frame), d
		}
	}
	return t
}

// Source returns what is known of the track apart from its fragments.
func (t *CMAFTrack) Source() *media.Track { return t.source }

// Len returns the number of blocks.
func (t *CMAFTrack) Len() int {
	if t.frames == 0 {
		return t.parts
	}
	return t.parts + (t.frames+t.perFragment-1)/t.perFragment
}

// before returns the time and the bytes before a block, which may be Len().
func (t *CMAFTrack) before(block int) (codec.Time, int64) {
	start, offset := t.Before(min(block, t.parts))
	if padding := block - t.parts; padding > 0 {
		frames := t.silentBefore(block)
		start += codec.Time(frames) * t.frameDuration
		offset += cmaf.SilenceSize(padding, frames, t.frameSize)
	}
	return start, offset
}

// silentBefore returns how many frames of padding come before a block of it.
func (t *CMAFTrack) silentBefore(block int) int { return min((block-t.parts)*t.perFragment, t.frames) }

// Block returns a fragment's place in the track. One without samples lasts no time.
func (t *CMAFTrack) Block(i int) media.Block {
	start, offset := t.before(i)
	end, next := t.before(i + 1)
	b := media.Block{Start: max(start, 0).Duration(), Offset: offset, Size: next - offset, Key: true}
	if b.Duration = max(end, 0).Duration() - b.Start; i < t.parts {
		b.Key = t.movie.Parts[i].Key && b.Size > 0
		if size := t.Fragments[i].KeySize; size > 0 {
			b.KeySize = int64(size) + cmaf.KeyFrameHeaderSize
		}
	}
	return b
}

// Segment returns the blocks [first, end) of the nth segment, if there is one.
func (t *CMAFTrack) Segment(n int) (first, end int, ok bool) {
	if n < t.segments {
		return t.Segments[n].First, min(t.Segments[n].End, t.parts), true
	}
	first = t.parts + (n-t.segments)*paddingSegment
	return first, min(first+paddingSegment, t.Len()), first < t.Len()
}

// WithinSegment reports whether blocks [first, end) lie in one segment.
func (t *CMAFTrack) WithinSegment(first, end int) bool {
	n := t.segments + (first-t.parts)/paddingSegment
	if first < t.parts {
		n = sort.Search(t.segments, func(n int) bool { return t.Segments[n].End > first })
	}
	_, last, _ := t.Segment(n)
	return end <= last
}

// AllSegments returns the segments. The caller must not change them.
func (t *CMAFTrack) AllSegments() []media.Span {
	if t.Len() == len(t.Fragments) {
		return t.Segments
	}
	var all []media.Span
	for n := 0; ; n++ {
		first, end, ok := t.Segment(n)
		if !ok {
			return all
		}
		a, z := t.Block(first), t.Block(end-1)
		all = append(all, media.Span{
			First: first, End: end, Offset: a.Offset, Size: z.Offset + z.Size - a.Offset, Start: a.Start, Duration: z.Start + z.Duration - a.Start,
			Discontinuity: n < t.segments && t.Segments[n].Discontinuity,
		})
	}
}

// PeriodOf returns the period of a block.
func (t *CMAFTrack) PeriodOf(block int) int { return t.movie.Parts[min(block, t.parts-1)].Period }

// Init returns the initialization segment of a period.
func (t *CMAFTrack) Init(period int) []byte { return cmaf.Init(t.source, t.MovieTrack, period) }

// Format returns how a period is to be declared, and its timescale.
func (t *CMAFTrack) Format(period int) (f codec.Format, timescale int) {
	p := &t.Periods[period]
	f = p.Format
	if f.RFC6381 = cmaf.Codecs(p); t.source.Kind() == codec.Video {
		width, height := cmaf.PixelAspect(t.source, &p.Config)
		f.PixelAspect = float64(width) / float64(height)
	}
	return f, cmaf.Timescale(&p.Config)
}

// EventScheme names the event messages in the fragments, if they have any.
func (t *CMAFTrack) EventScheme() string {
	if slices.ContainsFunc(t.Fragments, func(f media.Fragment) bool { return f.Events }) {
		return cmaf.ID3Scheme
	}
	return ""
}

// Pieces returns blocks [first, end).
func (t *CMAFTrack) Pieces(first, end int) (pieces []Piece) {
	for stored := min(end, t.parts); first < stored; {
		n := t.chunkOf(first)
		next := min(stored, t.movie.Chunks[n].End)
		if start, stop := t.offsetIn(n, first), t.offsetIn(n, next); start < stop {
			pieces = append(pieces, Piece{Extent: media.Extent{Start: start, End: stop}})
		}
		first = next
	}
	var silence []byte
	for ; first < end; first++ {
		start, _ := t.before(first)
		silence = cmaf.AppendSilence(silence, t.MovieTrack, first, start, t.silentBefore(first+1)-t.silentBefore(first))
	}
	if silence != nil {
		pieces = append(pieces, Piece{Bytes: silence})
	}
	return pieces
}

// KeyFrame returns a fragment of just the key frame that a block starts with. It must have one.
func (t *CMAFTrack) KeyFrame(block int) []Piece {
	next := block + 1
	for next < t.parts && t.Fragments[next].KeySize == 0 {
		next++
	}
	until, _ := t.before(next)
	start := t.OutputOffset(block) + int64(t.Fragments[block].DataOffset)
	return []Piece{
		{Bytes: cmaf.KeyFrameHeader(t.MovieTrack, block, until)},
		{Extent: media.Extent{Start: start, End: start + int64(t.Fragments[block].KeySize)}},
	}
}

// OutputOffset returns where in the output a block lies, or for padding the last block that does.
func (t *CMAFTrack) OutputOffset(block int) int64 {
	block = min(block, t.parts-1)
	return t.offsetIn(t.chunkOf(block), block)
}

func (t *CMAFTrack) chunkOf(part int) int {
	return sort.Search(len(t.movie.Chunks), func(n int) bool { return t.movie.Chunks[n].End > part })
}

// offsetIn returns where in the output a part lies that is in a chunk, or just after it.
func (t *CMAFTrack) offsetIn(chunk, part int) int64 {
	_, offset := t.Before(part)
	return t.Extents[chunk].Start + offset - t.Fragments[t.movie.Chunks[chunk].First].Offset
}
