package codec

// A Config is what a decoder is set up with for some consecutive samples. It is
// immutable, and is stored in indexes.
type Config struct {
	Codec ID // never LATM, whose frames are AAC
	// Format is as the decoder's output has it, so HE-AAC has its own RFC6381 and
	// its full sample rate.
	Format
	// Record is the codec's configuration record as ISO BMFF holds it: the content of
	// an avcC, hvcC, av1C, vpcC, dac3, dec3, dOps or dfLa box, with the version and
	// flags of a full box. For AAC it is an AudioSpecificConfig, for MPEG-2 video a
	// sequence header, and for MPEG audio a frame header.
	Record string
	// FrameDuration is how long each audio frame lasts, or zero if they may differ.
	FrameDuration Time
	// FrameHeader is how many bytes of ADTS header come before each frame in a source
	// with sample tables.
	FrameHeader int
}

// Continues reports whether a decoder that was set up with c can go on with samples
// of next, once it has been given their parameter sets in band.
func (c *Config) Continues(next *Config) bool {
	switch {
	case c == next:
		return true
	case c.Codec != next.Codec:
		return false
	case c.Codec == H264, c.Codec == HEVC, c.Codec == MPEG2Video:
		return c.Width == next.Width && c.Height == next.Height && c.PixelAspect == next.PixelAspect &&
			c.BitDepth == next.BitDepth && c.Chroma == next.Chroma && c.Range == next.Range
	case c.Codec == MPEGAudio, c.Codec == AC3, c.Codec == EAC3: // whose records state a bitrate, which may vary
		return c.Format == next.Format && c.FrameDuration == next.FrameDuration
	default:
		return c.Format == next.Format && c.Record == next.Record
	}
}
