package packager

import (
	"slices"
	"sort"
	"time"

	"origin/internal/media"
	"origin/internal/media/codec"
	"origin/internal/media/crypt"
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
	key    *crypt.Key // nil if it is in the clear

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
	return NewEncryptedCMAFTrack(x, n, length, nil)
}

// NewEncryptedCMAFTrack is NewCMAFTrack for the output that OpenEncrypted gives with a
// key, which may be nil. AES-128 cuts audio off after a segment, not a fragment.
func NewEncryptedCMAFTrack(x *media.Index, n int, length time.Duration, key *crypt.Key) *CMAFTrack {
	m := encryptedMovie(x, key)
	in := &m.Tracks[n]
	t := &CMAFTrack{MovieTrack: in, movie: m, source: x.Track(in.Number), key: key, parts: len(in.Fragments), segments: len(in.Segments)}
	switch end := codec.TimeOf(min(length, MaxLength(in))); {
	case end == 0 || t.source.Kind() != codec.Audio:
	case end < in.End:
		t.parts = max(sort.Search(t.parts, func(i int) bool { return in.Fragments[i].Start >= end }), 1)
		t.segments = sort.Search(t.segments, func(i int) bool { return in.Segments[i].First >= t.parts })
		if key.Is(crypt.AES128) {
			t.parts = in.Segments[t.segments-1].End
		}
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
	if block > t.parts {
		start += codec.Time(t.silentBefore(block)) * t.frameDuration
		offset += t.silenceSize(t.parts, block)
		if t.key.Is(crypt.AES128) {
			offset += t.cipherPaddingBefore(block)
		}
	}
	return start, offset
}

// silenceSize returns the bytes in blocks [first, end) of padding, before any encryption.
func (t *CMAFTrack) silenceSize(first, end int) int64 {
	return cmaf.SilenceSize(end-first, t.silentBefore(end)-t.silentBefore(first), t.frameSize)
}

// cipherPaddingBefore returns what AES-128 adds to the segments of silence that end by a
// block. All but the last are alike.
func (t *CMAFTrack) cipherPaddingBefore(block int) int64 {
	alike, last := (min(block, t.Len()-1)-t.parts)/paddingSegment, 0
	if block == t.Len() {
		last = crypt.Padding(t.silenceSize(t.parts+alike*paddingSegment, block))
	}
	return int64(alike*crypt.Padding(t.silenceSize(t.parts, t.parts+paddingSegment)) + last)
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
		if size := t.Fragments[i].KeySize; size > 0 && !t.WholeSegments() {
			b.KeySize = int64(int(size) + cmaf.KeyFrameHeaderSize + t.keyFrameRoom(i))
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

// WholeSegments reports whether no part of a segment can be decrypted without the rest.
// The track then has no I-frames, and a clip of it must be of whole segments.
func (t *CMAFTrack) WholeSegments() bool { return t.key.Is(crypt.AES128) }

// WithinSegment reports whether blocks [first, end) lie in one segment, and with
// WholeSegments whether they are all of it.
func (t *CMAFTrack) WithinSegment(first, end int) bool {
	n := t.segments + (first-t.parts)/paddingSegment
	if first < t.parts {
		n = sort.Search(t.segments, func(n int) bool { return t.Segments[n].End > first })
	}
	start, last, _ := t.Segment(n)
	if t.WholeSegments() {
		return first == start && end == last
	}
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
func (t *CMAFTrack) Init(period int) []byte {
	return t.encrypted(cmaf.Init(t.source, t.MovieTrack, period, t.key))
}

// encrypted returns a segment that is made in memory as AES-128 has it, if the track does.
func (t *CMAFTrack) encrypted(segment []byte) []byte {
	if t.key.Is(crypt.AES128) {
		return t.key.EncryptSegment(segment)
	}
	return segment
}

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

// Pieces returns blocks [first, end), which must be WithinSegment if the track is encrypted.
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
		silence = cmaf.AppendSilence(silence, t.MovieTrack, first, start, t.silentBefore(first+1)-t.silentBefore(first), t.key)
	}
	if silence != nil {
		pieces = append(pieces, Piece{Bytes: t.encrypted(silence)})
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
	room := t.keyFrameRoom(block)
	header := cmaf.KeyFrameHeader(t.MovieTrack, block, until, room)
	picture := Piece{Extent: media.Extent{Start: start, End: start + int64(t.Fragments[block].KeySize)}}
	if room == 0 {
		return []Piece{{Bytes: header}, picture}
	}
	// The room's content lies at the same place in the stored fragment.
	mdat, stored := len(header)-cmaf.MdatHeaderSize, start-cmaf.MdatHeaderSize
	return []Piece{{Bytes: header[:mdat-room]}, {Extent: media.Extent{Start: stored - int64(room), End: stored}}, {Bytes: header[mdat:]}, picture}
}

func (t *CMAFTrack) keyFrameRoom(block int) int {
	if t.key.Is(crypt.CBCS) {
		return cmaf.KeyFrameRoom(t.source, &t.Fragments[block])
	}
	return 0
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
