package codec

// A Declaration is what a container with sample tables says of a track's frames, for
// an Inspector to start from. The Declare functions read the configuration records
// that MP4 and Matroska share, and report whether what they describe is supported.
type Declaration struct {
	SampleDescription
	// Record is the container's own, in the form of a Config's, or empty.
	Record string
	// Colour and PixelAspect serve AV1 and VP9, whose frames may not tell them.
	Colour      Colour
	PixelAspect float64
}

func declare(id ID, record []byte) Declaration {
	return Declaration{SampleDescription: SampleDescription{Codec: id}, Record: string(record)}
}

// Declare is for a codec whose frames say all that is needed. record is the content of
// its box in an MP4 sample entry, if there is one.
func Declare(id ID, record []byte) (Declaration, bool) {
	return declare(id, record), len(record) <= maxRecord
}

// DeclareMPEG2 takes a sequence header, if the container holds one.
func DeclareMPEG2(header []byte) (Declaration, bool) {
	d := declare(MPEG2Video, nil)
	d.Config = string(header)
	return d, len(header) <= maxConfig
}

// NeedsFrame reports whether a frame can add to what is declared.
func (d *Declaration) NeedsFrame() bool {
	if d.Codec == AAC && d.Config != "" {
		c, _ := d.aacConfig()
		return c.mayHideSBR()
	}
	return d.Codec != Opus && d.Codec != FLAC
}
