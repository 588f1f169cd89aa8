package codec

// An Inspector reads the headers of the frames of one Declaration, in order.
type Inspector interface {
	// Inspect reads a frame, or as much of its start as the caller has. key says
	// whether the container marks it as a key frame. With no frame, the Facts have
	// the Config that the Declaration alone gives.
	Inspect(frame []byte, key bool) Facts
}

// Facts are what a frame says of itself.
type Facts struct {
	Sync     Sync
	Duration Time // of audio; zero if the frame is not understood
	// Growth is how many bytes a frame of H.264 or HEVC gains if each of its Units
	// gets four bytes before it. It can be negative if the frame has start codes.
	Growth   int
	Captions bool
	Slices   int // those that begin in what was given
	// Description is the one to use for this frame. It differs from the container's
	// at a key frame if the stream has brought headers of its own.
	Description SampleDescription
	// Format describes the frames so far. It has no Name until one is understood.
	Format Format
	// Config is nil until it is known, and then the same until it changes. Parameter
	// sets that come between sync samples count from the next one on.
	Config *Config
}

// NewInspector returns an Inspector for frames that d declares.
func NewInspector(d Declaration) Inspector {
	switch {
	case d.Codec == AV1:
		return newAV1Inspector(d)
	case d.Codec == VP9:
		return newVP9Inspector(d)
	case d.Codec.Kind() == Video:
		return newVideoInspector(d)
	case d.Codec == FLAC:
		return &flacInspector{description: d.SampleDescription, config: flacConfig(d.Record)}
	case d.Codec == Opus:
		return &opusInspector{description: d.SampleDescription, config: opusConfig(d.Record)}
	case d.Codec == AAC && d.Config != "":
		return &aacInspector{declared: d}
	default:
		return newAudioInspector(d)
	}
}
