package codec

import "bytes"

// A videoInspector is for the codecs that have a videoSyntax.
type videoInspector struct {
	declared Declaration
	syntax   videoSyntax
	sets     string // the syntax's config before any frame
	units    [][]byte
	tracker  videoTracker
	config   *Config
}

func newVideoInspector(d Declaration) *videoInspector {
	in := &videoInspector{declared: d, syntax: newVideoSyntax(d.Codec)}
	units := splitUnits([]byte(d.Config))
	in.syntax.read(units)
	in.sets = in.syntax.config()
	in.tracker = videoTracker{syntax: in.syntax, declared: &in.declared, declaredSets: in.sets}
	if d.Codec == HEVC {
		in.tracker.messages = unitsOfType(units, hevcType, hevcPrefixSEI)
	}
	in.config = in.tracker.config(in.sets, in.syntax.format())
	return in
}

func (in *videoInspector) Inspect(frame []byte, key bool) Facts {
	d := &in.declared.SampleDescription
	facts := Facts{Description: *d}
	facts.Growth = in.split(d.Restore(frame))

	p := in.syntax.read(in.units)
	facts.Sync, facts.Captions, facts.Format = p.sync, p.captions, in.syntax.format()
	facts.Slices = countSlices(in.syntax, in.units)
	if key && p.intra {
		facts.Sync = Key
	}
	sets := in.syntax.config()
	if facts.Sync != NonSync || facts.Format.Name != "" && (in.config == nil || in.config.Format != facts.Format) {
		in.config = in.tracker.config(sets, facts.Format)
	}
	facts.Config = in.config

	switch {
	case facts.Sync == NonSync:
	case d.Codec == MPEG2Video && bytes.HasPrefix(in.units[0], []byte{mpeg2Sequence}):
		facts.Description.Config = "" // unlike parameter sets, it may not come twice
	case d.Codec == MPEG2Video:
		facts.Description.Config = sets
	case sets != in.sets:
		facts.Description.Config = withLongStartCodes(sets)
	}
	return facts
}

// split puts a frame's units in in.units, and returns its growth.
func (in *videoInspector) split(frame []byte) (growth int) {
	d := &in.declared.SampleDescription
	if d.Codec == MPEG2Video {
		in.units = splitUnits(frame)
		return 0
	}
	in.units = in.units[:0]
	count, size := 0, 0
	for u := range d.Units(frame) {
		if count, size = count+1, size+len(u); count <= maxParts {
			in.units = append(in.units, u)
		}
	}
	if d.LengthSize == 0 {
		return count*len(LongStartCode) + size - len(frame)
	}
	return count * (len(LongStartCode) - d.LengthSize)
}
