package codec

// MaxSample is the most bytes that a sample may hold.
const MaxSample = 15 << 20

// Sync says whether a sample is a sync sample, at which decoding can start, and of
// what kind. The values are stored in indexes, so they never change.
type Sync uint8

const (
	// NonSync marks a picture that needs earlier ones.
	NonSync Sync = iota
	// Intra marks an intra picture that repeats the parameter sets but does not
	// promise that later pictures refer to nothing before it.
	Intra
	// GradualRefresh marks a recovery point: the picture is whole some frames later.
	GradualRefresh
	// Key marks a random-access picture, or a sample that is not video.
	Key
)

// A Sample is a video frame, an audio frame or a piece of metadata. As a Splitter
// emits it, a sync sample holds every parameter set in force, and H.264 and HEVC
// frames begin with an access unit delimiter.
type Sample struct {
	Data     []byte
	PTS, DTS Time
	Duration Time // exact for audio, an estimate for video
	Sync     Sync
	Untimed  bool // the source gave no times, and PTS cannot be worked out
	Captions bool // it holds CEA-608 or CEA-708 data
	Slices   int  // of a picture; from a sample table, the most that any frame is known to have
	From     Checkpoint
	// LastSlice is the length of the slice that Data ends with, if a Splitter knows of one.
	// It spares a muxer the search for start codes in most of a picture.
	LastSlice int
}

// A Checkpoint is the state of a Splitter just before a sample. The zero value
// is the start of a stream.
type Checkpoint struct {
	Origin  int64  // of the chunk in which the sample begins
	Skip    int    // bytes of that chunk that come before it
	Stamped bool   // the chunk's stamp is this sample's
	Clock   Clock  // as the sample before left it
	Config  string // the parameter sets in force
}

// Before reports whether c lies earlier in the stream than d.
func (c *Checkpoint) Before(d *Checkpoint) bool {
	return c.Origin < d.Origin || c.Origin == d.Origin && c.Skip < d.Skip
}
