package media

import (
	"time"
	"unsafe"

	"origin/internal/media/codec"
)

// Revision numbers the packager. It is hashed into every title's version, and
// must grow whenever the same source would give different bytes or blocks.
const Revision = 1

// MaxRun is the most bytes that a run, and therefore a block, may hold.
const MaxRun = 16 << 20

// An Index describes every stream that can be made from one source. It is
// immutable and safe to share.
type Index struct {
	Revision   int    // of the packager that built it
	Container  string // such as "MPEG-TS"
	SourceSize int64
	// Streams[0] is the main stream: the video with its first audio track, or
	// audio alone. Each further audio track has a stream of its own, which is
	// cut at the same times.
	Streams  []Stream
	Texts    []Text
	Warnings []string // what was left out or may not play, for an admin to read

	// Play time is zero where the playlists start: at the first key frame.
	//
	// FirstPTS is the streams' timestamp there, at 90 kHz. Lead is the source's
	// own time there, so a time in a subtitle file less Lead is a play time.
	FirstPTS int64
	Lead     time.Duration

	configs []string // the parameter sets that sample references refer to
	ts      tsLayout
}

// framed reports whether the source's container keeps its frames apart.
func (x *Index) framed() bool { return x.Container != containerTS }

// A Stream is a rendition's blocks end to end: a virtual MPEG-TS file.
type Stream struct {
	Tracks []Track // video, then audio, then metadata
	Blocks []Block
	// Segments are what a playlist lists. Runs are what a server fetches and
	// caches: a segment, or a part of one that is over MaxRun. Both tile the
	// stream exactly. Each is an allocation of its own with no pointers, so
	// keeping one keeps nothing else of the index alive.
	Segments []Span
	Runs     []Span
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

// A Track is one elementary stream. If its format changes along the way, it is
// described by the one with the largest picture. Its FrameRate is the declared
// one only if the timestamps bear that out.
type Track struct {
	Codec codec.ID // as the source holds it
	codec.Format
	Language string // an RFC 5646 tag, or empty
	Samples  int64
	Bytes    int64
	Captions bool // CEA-608 or CEA-708 captions ride in the pictures
	OpenGOP  bool // some GOPs hold pictures that need the GOP before

	number       int                       // among the tracks that the source's reader gives
	position     int                       // among all those of the source, from one
	descriptions []codec.SampleDescription // if the source is framed
	opusConfig   string                    // the extension descriptor that declares an Opus track
}

// Kind returns what the track holds.
func (t *Track) Kind() codec.Kind { return t.Codec.Kind() }

// A Block is one GOP as MPEG-TS, or part of a GOP that is over MaxRun. Where
// there is no video, it is about two seconds of audio.
type Block struct {
	Offset, Size    int64 // in the stream
	Start, Duration time.Duration
	Pictures        int
	// KeySize is the length of the tables and the key picture that the block
	// begins with, or zero if it begins with none.
	KeySize       int64
	Key           bool // decoding can start here
	Discontinuity bool // the source's clock jumps here

	opensSegment   bool
	runSourceBytes int64  // of the run that it opens, if it opens one
	refs           string // encoded, since few are ever needed
}

// A Span is neighbouring blocks, such as a segment or a run.
type Span struct {
	First, End      int   // blocks [First, End)
	Offset, Size    int64 // in the stream
	Start, Duration time.Duration
	Discontinuity   bool  // the source's clock jumps where it starts
	SourceBytes     int64 // how much Package reads to make it, a run at a time
}

// Footprint returns about how many bytes of memory the index holds.
func (x *Index) Footprint() int64 {
	n := int64(unsafe.Sizeof(*x)) + sizeOf(x.Streams) + sizeOf(x.Texts) + sizeOf(x.ts.maps)
	for i := range x.Texts {
		n += x.Texts[i].footprint()
	}
	for _, list := range [][]string{x.Warnings, x.configs} {
		n += sizeOf(list)
		for _, s := range list {
			n += int64(len(s))
		}
	}
	for _, m := range x.ts.maps {
		n += sizeOf(m.pids)
	}
	for _, s := range x.Streams {
		n += sizeOf(s.Tracks) + sizeOf(s.Blocks) + sizeOf(s.Segments) + sizeOf(s.Runs)
		for _, t := range s.Tracks {
			n += sizeOf(t.descriptions)
			for _, f := range t.descriptions {
				n += int64(len(f.Config))
			}
		}
		for i := range s.Blocks {
			n += int64(len(s.Blocks[i].refs))
		}
	}
	return n
}

func sizeOf[T any](s []T) int64 {
	var element T
	return int64(cap(s)) * int64(unsafe.Sizeof(element))
}
