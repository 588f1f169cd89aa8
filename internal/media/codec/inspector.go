package codec

import (
	"bytes"
)

// An Inspector reads the headers of the frames of one SampleDescription, in order.
type Inspector struct {
	description SampleDescription
	format      Format
	buf         []byte

	syntax   videoSyntax // nil for audio
	declared string      // its config before any frame
	units    [][]byte
}

// Facts are what a frame says of itself.
type Facts struct {
	Sync     Sync
	Duration Time // of audio; zero if the frame is not understood
	Growth   int  // bytes that it gains if start codes replace its NAL unit lengths
	Captions bool
	// Description is the one to use for this frame. It differs from the container's
	// at a key frame if the stream has brought headers of its own.
	Description SampleDescription
}

// NewInspector returns an Inspector for frames that f describes.
func NewInspector(f SampleDescription) *Inspector {
	in := &Inspector{description: f, syntax: newVideoSyntax(f.Codec)}
	if in.syntax != nil {
		in.syntax.read(splitUnits([]byte(f.Config)))
		in.declared = in.syntax.config()
	}
	return in
}

// Format describes the frames so far. It has no Name until one is understood.
func (in *Inspector) Format() Format { return in.format }

// Inspect reads a frame, or as much of its start as the caller has. key says
// whether the container marks it as a key frame.
func (in *Inspector) Inspect(frame []byte, key bool) Facts {
	if in.syntax == nil {
		return Facts{Sync: Key, Duration: in.measure(frame), Description: in.description}
	}
	facts, f := Facts{Description: in.description}, &in.description
	frame = f.Restore(frame)
	if f.LengthSize == 0 {
		in.units = splitUnits(frame)
	} else {
		in.units = in.units[:0]
		for u := range f.Units(frame) {
			facts.Growth += len(LongStartCode) - f.LengthSize
			if len(in.units) < maxParts {
				in.units = append(in.units, u)
			}
		}
	}

	p := in.syntax.read(in.units)
	facts.Sync, facts.Captions, in.format = p.sync, p.captions, in.syntax.format()
	if key && p.intra {
		facts.Sync = Key
	}
	switch config := in.syntax.config(); {
	case facts.Sync == NonSync:
	case f.Codec == MPEG2Video && bytes.HasPrefix(in.units[0], []byte{mpeg2Sequence}):
		facts.Description.Config = "" // unlike parameter sets, it may not come twice
	case f.Codec == MPEG2Video:
		facts.Description.Config = config
	case config != in.declared:
		facts.Description.Config = withLongStartCodes(config)
	}
	return facts
}

// measure returns how long the sound in a frame lasts. Containers may put
// several of a codec's frames in one of theirs.
func (in *Inspector) measure(frame []byte) (d Time) {
	syntax := audioSyntaxes[in.description.Codec]
	frame = in.description.Restore(frame)
	in.buf = append(in.description.AppendAudioHeader(in.buf[:0], len(frame)), frame...)
	for b := in.buf; len(b) >= audioHeader; {
		f := syntax.parse(b)
		if f.size == 0 {
			break
		}
		size := min(f.size, len(b))
		if in.format.Name == "" {
			if in.format = syntax.format(b[:size]); syntax.grouped {
				in.format = syntax.format(b)
			}
		}
		if b = b[size:]; !f.dependent {
			d += f.duration
		}
	}
	if in.description.Codec == Opus { // whose packets can be shorter than other headers
		in.format, d = syntax.format(in.buf), parseOpus(in.buf).duration
	}
	return d
}
