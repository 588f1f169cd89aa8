package codec

import "errors"

// ErrTooLarge means that a frame does not end within MaxSample bytes.
var ErrTooLarge = errors.New("frame too large")

// A Chunk is a stretch of an elementary stream that a container frames, such
// as the payload of a PES packet. Samples need not start or end with it.
type Chunk struct {
	Origin int64 // where it lies in the source; grows from chunk to chunk
	Size   int   // zero if unknown
	Stamp  Stamp // for the first sample that begins in it
}

// A Splitter cuts an elementary stream into samples.
type Splitter interface {
	// Begin starts a chunk. It must be called before the first Write.
	Begin(Chunk)
	// Write takes the chunk's next bytes.
	Write([]byte) error
	// Room returns memory for the bytes of the next Write, which then need no copying.
	Room() []byte
	// Lose notes that bytes are missing here.
	Lose()
	// Flush emits what it can, as the stream ends or pauses.
	Flush()
	// Dropped returns how many bytes belonged to no sample.
	Dropped() int64
	// Format describes the stream as of the sample being emitted.
	Format() Format
	// Config returns that of the sample being emitted, which is the same pointer until
	// it changes. It is nil if it is not known yet, and for Opus and ID3. A caller who
	// asks must do so for every sample; one who does not pays nothing.
	Config() *Config
	// Release gives up the Splitter's memory.
	Release()
}

// A Builder is a Splitter that can make its samples in its caller's memory.
type Builder interface {
	// BuildIn has each sample appended to an empty slice that room returns, which is
	// to have a capacity of n or more. A sample may yet outgrow it, or be dropped.
	BuildIn(room func(n int) []byte)
}

// NewSplitter returns a Splitter for a stream that starts with the chunk that
// from names, or nil for an unknown codec. A sample is valid only during emit.
func NewSplitter(id ID, from Checkpoint, emit func(*Sample)) Splitter {
	if syntax := newVideoSyntax(id); syntax != nil {
		return newVideoSplitter(syntax, from, emit)
	}
	if syntax := audioSyntaxes[id]; syntax != nil {
		return newAudioSplitter(syntax, from, emit)
	}
	if id == ID3 {
		return &id3Splitter{backlog: newBacklog(from), emit: emit}
	}
	return nil
}

func newVideoSyntax(id ID) videoSyntax {
	switch id {
	case H264:
		return &h264Syntax{}
	case HEVC:
		return &hevcSyntax{}
	case MPEG2Video:
		return &mpeg2Syntax{}
	default:
		return nil
	}
}

var audioSyntaxes = map[ID]*audioSyntax{
	AAC: adtsSyntax, LATM: loasSyntax, MPEGAudio: mpegAudioSyntax, AC3: ac3Syntax, EAC3: eac3Syntax, Opus: opusSyntax,
}
