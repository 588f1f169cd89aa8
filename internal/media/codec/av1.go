package codec

import (
	"encoding/binary"
	"iter"
	"strings"
)

// OBU types (AV1 Bitstream & Decoding Process Specification, 6.2.2).
const (
	av1SequenceHeader = 1
	av1FrameHeader    = 3
	av1Metadata       = 5
	av1Frame          = 6
)

const (
	av1RecordMarker = "\x81" // with the version
	av1RecordHeader = 4      // the bytes before configOBUs
	// maxAV1Sequence is more than a sequence header with every operating point takes.
	maxAV1Sequence = 1 << 10
)

// av1Units yields the type and the payload of each OBU (5.3). One that overruns b
// ends with it.
func av1Units(b []byte) iter.Seq2[byte, []byte] {
	const hasExtension, hasSize = 0x04, 0x02
	return func(yield func(byte, []byte) bool) {
		for rest := b; len(rest) > 0; {
			header := rest[0]
			if rest = rest[1:]; header&hasExtension != 0 && len(rest) > 0 {
				rest = rest[1:]
			}
			size := uint64(len(rest))
			if header&hasSize != 0 {
				stated, n := binary.Uvarint(rest)
				if n <= 0 {
					return
				}
				rest = rest[n:]
				size = min(stated, uint64(len(rest)))
			}
			if !yield(header>>3, rest[:size]) { // with the forbidden bit, so that damage matches no type
				return
			}
			rest = rest[size:]
		}
	}
}

func appendAV1Unit(dst []byte, kind byte, payload []byte) []byte {
	return append(binary.AppendUvarint(append(dst, kind<<3|0x02), uint64(len(payload))), payload...)
}

// An av1Inspector reads temporal units.
type av1Inspector struct {
	declared Declaration
	metadata []byte // the OBUs of that kind in the container's record
	header   string // the payload of the sequence header in force
	sequence av1Sequence
	config   *Config
}

func newAV1Inspector(d Declaration) *av1Inspector {
	in := &av1Inspector{declared: d}
	units := []byte(d.Record) // early Matroska files have these alone
	if strings.HasPrefix(d.Record, av1RecordMarker) {
		units = units[min(av1RecordHeader, len(units)):]
	}
	var header []byte
	for kind, payload := range av1Units(units) {
		switch kind {
		case av1SequenceHeader:
			header = payload
		case av1Metadata:
			in.metadata = appendAV1Unit(in.metadata, kind, payload)
		}
	}
	in.takeSequence(header)
	return in
}

func (in *av1Inspector) Inspect(frame []byte, _ bool) Facts {
	facts := Facts{Description: in.declared.SampleDescription}
	for kind, payload := range av1Units(in.declared.Restore(frame)) {
		if kind == av1SequenceHeader {
			in.takeSequence(payload)
		}
		if kind == av1Frame || kind == av1FrameHeader {
			// show_existing_frame is 0, frame_type is KEY_FRAME and show_frame is 1 (5.9.2).
			if in.config != nil && len(payload) > 0 && (in.sequence.reduced || payload[0]>>4 == 1) {
				facts.Sync = Key
			}
			break
		}
	}
	if facts.Config = in.config; in.config != nil {
		facts.Format = in.config.Format
	}
	return facts
}

func (in *av1Inspector) takeSequence(header []byte) {
	if string(header) == in.header || len(header) > maxAV1Sequence {
		return
	}
	s, ok := readAV1Sequence(header)
	if !ok {
		return
	}
	in.header, in.sequence = string(header), s
	s.colour = s.colour.or(in.declared.Colour)
	record := append(appendAV1Unit(s.recordHeader(), av1SequenceHeader, header), in.metadata...)
	in.config = &Config{Codec: AV1, Format: s.format(), Record: string(record)}
	in.config.PixelAspect = in.declared.PixelAspect
}
