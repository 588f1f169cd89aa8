package codec

// An audioInspector is for frames that have headers of their own: ADTS, MPEG audio,
// AC-3 and E-AC-3.
type audioInspector struct {
	declared Declaration
	syntax   *audioSyntax
	tracker  configTracker
	format   Format

	tracked *Config // as the tracker gave it
	config  *Config // as the container holds it
}

func newAudioInspector(d Declaration) *audioInspector {
	syntax := audioSyntaxes[d.Codec]
	return &audioInspector{declared: d, syntax: syntax, tracker: syntax.newTracker()}
}

func (in *audioInspector) Inspect(frame []byte, _ bool) Facts {
	frame = in.declared.Restore(frame)
	duration := in.measure(frame)
	if duration > 0 {
		in.configure(frame, duration)
	}
	return Facts{Sync: Key, Duration: duration, Description: in.declared.SampleDescription, Format: in.format.heard(in.config), Config: in.config}
}

// measure returns how long the sound in a frame lasts. Containers may put
// several of a codec's frames in one of theirs.
func (in *audioInspector) measure(b []byte) (d Time) {
	for len(b) >= audioHeader {
		f := in.syntax.parse(b)
		if f.size == 0 {
			break
		}
		size := min(f.size, len(b))
		if in.format.Name == "" {
			if in.format = in.syntax.format(b[:size]); in.syntax.grouped {
				in.format = in.syntax.format(b)
			}
		}
		if b = b[size:]; !f.dependent {
			d += f.duration
		}
	}
	return d
}

func (in *audioInspector) configure(frame []byte, duration Time) {
	tracked := in.tracker.config(frame)
	if tracked == nil {
		return
	}
	c := *tracked
	switch c.Codec {
	case AAC:
		c.FrameHeader = adtsHeaderSize(frame)
	case AC3, EAC3:
		c.FrameDuration = duration // MP4 gathers short syncframes until they have six blocks
	}
	if tracked == in.tracked && c.FrameHeader == in.config.FrameHeader {
		return
	}
	if record := in.declared.Record; c.Codec == AC3 || c.Codec == EAC3 {
		if layout := readDolbyLayout(frame); layout.agrees(record) {
			c.Record = record
		}
	}
	in.tracked, in.config = tracked, new(c)
}
