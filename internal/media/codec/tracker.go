package codec

// A configTracker follows the Config of an audio stream from frame to frame.
type configTracker interface {
	// config takes a frame that the syntax's parse accepts. It returns the same Config
	// while nothing changes, and nil until it knows one.
	config(frame []byte) *Config
}

// A videoTracker follows the Config of a stream that has a videoSyntax.
type videoTracker struct {
	syntax videoSyntax
	// What a container with sample tables says, if the stream is in one.
	declared     *Declaration
	declaredSets string
	messages     [][]byte // SEI units that hold for the whole stream

	sets    string
	format  Format
	current *Config
}

// config takes the syntax's config and format as of a frame. The Config before holds
// until the sets are complete.
func (t *videoTracker) config(sets string, format Format) *Config {
	if sets == t.sets && format == t.format {
		return t.current
	}
	t.sets, t.format = sets, format
	c := t.syntax.decoderConfig(append(splitUnits([]byte(sets)), t.messages...), format)
	if c == nil {
		return t.current
	}
	if d := t.declared; d != nil && sets == t.declaredSets && sameProfile(d.Codec, d.Record, c.Record) {
		c.Record = d.Record
	}
	if t.current == nil || *c != *t.current {
		t.current = c
	}
	return t.current
}
