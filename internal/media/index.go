package media

import (
	"sync"
	"time"
	"unsafe"

	"origin/internal/media/codec"
)

// Revision numbers the demuxers and the segmenter. It is hashed into every
// title's version, and must grow whenever the same source would give different
// samples, blocks or segments. Each muxer has a revision of its own.
const Revision = 1

// Facts numbers what indexing can learn of a source. It grows when a release reads
// more codecs or records more about them, with no change to the outputs that there
// were. It is no part of a title's version.
const Facts = 1

// MaxChunk is the most bytes that a chunk, and therefore a block, may hold.
const MaxChunk = 16 << 20

// An Index describes every stream that can be made from one source. It is
// immutable and safe to share.
type Index struct {
	Revision   int    // as it was when the index was built
	Facts      int    // likewise
	TSRevision int    // of the muxer that measured the blocks; zero stands for 1
	Container  string // such as "MPEG-TS"
	SourceSize int64
	// Streams[0] is the main stream: the video with its first audio track, or
	// audio alone. Each further audio track has a stream of its own, which is
	// cut at the same times.
	Streams []Stream
	// Movie is nil if CMAF cannot be made of the source, or if Facts is zero.
	Movie    *Movie
	Texts    []Text
	Chapters []Cue    // in order, on the clock of the Texts
	Warnings []string // what was left out or may not play, for an admin to read

	// Play time is zero where the playlists start: at the first key frame.
	//
	// FirstPTS is the streams' timestamp there, at 90 kHz. Lead is the source's
	// own time there, so a time in a subtitle file less Lead is a play time.
	FirstPTS int64
	Lead     time.Duration

	// These are for an MPEG-TS source alone.
	Configs []string // the parameter sets that TrackRefs refer to
	PIDs    PIDLayout

	derived *sync.Map // see Derive
}

// Finish readies an index that has been built or decoded, and will change no more.
func (x *Index) Finish() { x.derived = new(sync.Map) }

// Derive returns what build makes of a finished index, which keeps it under a key for later
// calls. LayoutFootprint counts it, and Footprint does not.
func Derive[K comparable, V any](x *Index, key K, build func() V) V {
	kept, ok := x.derived.Load(key)
	if !ok {
		kept, _ = x.derived.LoadOrStore(key, sync.OnceValue(build))
	}
	value, _ := kept.(func() V)
	return value()
}

// HasSampleTables reports whether the index lists where each sample lies, as it
// does for every container but MPEG-TS.
func (x *Index) HasSampleTables() bool { return x.Container != ContainerTS }

// Track returns the track that has a number, or nil.
func (x *Index) Track(number int) *Track {
	for i := range x.Streams {
		for j := range x.Streams[i].Tracks {
			if t := &x.Streams[i].Tracks[j]; t.Number == number {
				return t
			}
		}
	}
	return nil
}

// TSStreams returns the streams that MPEG-TS can carry. They come first.
func (x *Index) TSStreams() []Stream {
	n := 0
	for n < len(x.Streams) && !x.Streams[n].NoTS {
		n++
	}
	return x.Streams[:n]
}

// Duration returns how long the source plays.
func (x *Index) Duration() time.Duration {
	if x.Movie != nil {
		return x.Movie.Duration.Duration()
	}
	return x.Streams[0].Duration
}

// A Stream is some tracks cut into blocks. End to end, those are a virtual MPEG-TS file.
type Stream struct {
	// NoTS is set if MPEG-TS cannot carry the tracks. Sizes are then those of the samples.
	NoTS bool

	Tracks []Track // video, then audio, then metadata
	Blocks []Block
	// Segments are what a playlist lists. Chunks are what a server fetches and
	// caches: a segment, or a part of one that is over MaxChunk. Both tile the
	// stream exactly. Each is an allocation of its own with no pointers, so
	// keeping one keeps nothing else of the index alive.
	Segments []Span
	Chunks   []Span
	Size     int64
	Duration time.Duration
}

// Track returns the stream's first track of a kind, or nil.
func (s *Stream) Track(kind codec.Kind) *Track {
	for i := range s.Tracks {
		if s.Tracks[i].Kind() == kind {
			return &s.Tracks[i]
		}
	}
	return nil
}

// A Block is one GOP, or part of a GOP that is over MaxChunk. Where there is no
// video, it is about two seconds of audio.
type Block struct {
	// These are facts about the source, and hold for any output.
	Start, Duration time.Duration
	Pictures        int
	Key             bool // decoding can start here
	Discontinuity   bool // the source's clock jumps here
	OpensSegment    bool

	// These are the layout of the MPEG-TS output. KeySize is the length of the
	// tables and the key frame that the block begins with, or zero if it has none.
	Offset, Size     int64
	KeySize          int64
	chunkSourceBytes int64 // of the chunk that it opens, if it opens one

	refs string // its SampleRefs and TSLayout, encoded since few are ever needed
}

// Footprint returns about how many bytes of memory the index holds.
func (x *Index) Footprint() int64 {
	n := int64(unsafe.Sizeof(*x)) + sizeOf(x.Streams) + sizeOf(x.Texts) + sizeOf(x.PIDs.Maps) + x.Movie.footprint()
	n += (&Text{Cues: x.Chapters}).footprint()
	for i := range x.Texts {
		n += x.Texts[i].footprint()
	}
	for _, list := range [][]string{x.Warnings, x.Configs} {
		n += sizeOf(list)
		for _, s := range list {
			n += int64(len(s))
		}
	}
	for _, m := range x.PIDs.Maps {
		n += sizeOf(m.PIDs)
	}
	for _, s := range x.Streams {
		n += sizeOf(s.Tracks) + sizeOf(s.Blocks) + sizeOf(s.Segments) + sizeOf(s.Chunks)
		for _, t := range s.Tracks {
			n += sizeOf(t.Descriptions) + int64(len(t.Title)+len(t.Display.Boxes))
			for _, f := range t.Descriptions {
				n += int64(len(f.Config))
			}
		}
		for i := range s.Blocks {
			n += int64(len(s.Blocks[i].refs))
		}
	}
	return n
}

// LayoutFootprint returns at least how many bytes Derive keeps for one encryption scheme: a
// Resized movie, and each stream's segments and chunks.
func (x *Index) LayoutFootprint() int64 {
	const perLayout = 512 // its header, and its entry in derived
	n := perLayout + x.Movie.footprint()
	for _, s := range x.TSStreams() {
		n += perLayout + sizeOf(s.Segments) + sizeOf(s.Chunks)
	}
	return n
}

func sizeOf[T any](s []T) int64 {
	var element T
	return int64(cap(s)) * int64(unsafe.Sizeof(element))
}
