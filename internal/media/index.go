package media

import "time"

// Revision numbers the packager. It is hashed into every title's version, and
// must grow whenever the same source would give different bytes or blocks.
const Revision = 1

// MaxRun is the most bytes that a run, and therefore a block, may hold.
const MaxRun = 16 << 20

// An Index describes every stream that can be made from one source. It is
// immutable and safe to share.
type Index struct {
	Revision  int    // of the packager that built it
	Container string // such as "MPEG-TS"
	// Streams[0] is the main stream: the video with its first audio track, or
	// audio alone. Each further audio track has a stream of its own.
	Streams  []Stream
	Warnings []string // what was left out or may not play, for an admin to read
}

// A Stream is a rendition's blocks end to end: a virtual MPEG-TS file.
type Stream struct {
	Tracks []Track
	Blocks []Block
	// Segments are what a playlist lists. Runs are what a server fetches and
	// caches: a segment, or a part of one that is over MaxRun. Both tile the
	// stream exactly.
	Segments []Span
	Runs     []Span
	Size     int64
	Duration time.Duration
}

// A Track is one elementary stream.
type Track struct {
	Language string
}

// A Block is one GOP as MPEG-TS.
type Block struct {
	Offset, Size    int64 // in the stream
	Start, Duration time.Duration
}

// A Span is a run of neighbouring blocks.
type Span struct {
	First, End      int   // blocks [First, End)
	Offset, Size    int64 // in the stream
	Start, Duration time.Duration
}
