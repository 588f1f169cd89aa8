package media

import (
	"origin/internal/media/codec"
	"origin/internal/media/mpegts"
)

// Every stream is one program on the same PIDs, whatever its source used.
const (
	programNumber            = 1
	pmtPID        mpegts.PID = 0x1000
	firstTrackPID mpegts.PID = 0x100
)

// Stream types, from H.222.0, Table 2-34, and ATSC A/53 Part 3.
const (
	typeMPEG1Video = 0x01
	typeMPEG2Video = 0x02
	typeMPEG1Audio = 0x03
	typeMPEG2Audio = 0x04
	typePrivate    = 0x06
	typeADTS       = 0x0F
	typeLATM       = 0x11
	typeMetadata   = 0x15
	typeH264       = 0x1B
	typeHEVC       = 0x24
	typeAC3        = 0x81
	typeEAC3       = 0x87
)

// id3Format is how both metadata descriptors name ID3 (H.222.0, 2.6.58, 2.6.60).
const id3Format = "\xFF\xFFID3 \xFFID3 \x00"

var patSection = mpegts.PAT{{Number: programNumber, PMT: pmtPID}}.Section()

// pmtSection declares tracks. It uses only what is known of them before their
// first sample, so that it is the same in every block.
func pmtSection(tracks []Track) []byte {
	pmt := mpegts.PMT{Program: programNumber, PCR: firstTrackPID}
	for i := range tracks {
		s := declare(&tracks[i])
		s.PID = firstTrackPID + mpegts.PID(i)
		if s.Type == typeMetadata && pmt.Descriptors == nil {
			pmt.Descriptors = pmt.Descriptors.With(mpegts.MetadataPointerTag, id3Format+"\x1F\x00\x01")
		}
		pmt.Streams = append(pmt.Streams, s)
	}
	return pmt.Section()
}

func declare(t *Track) mpegts.Stream {
	var d mpegts.Descriptors
	switch t.Codec {
	case codec.H264:
		return mpegts.Stream{Type: typeH264}
	case codec.HEVC:
		return mpegts.Stream{Type: typeHEVC}
	case codec.MPEG2Video:
		return mpegts.Stream{Type: typeMPEG2Video}
	case codec.AAC, codec.LATM:
		return mpegts.Stream{Type: typeADTS}
	case codec.MPEGAudio:
		return mpegts.Stream{Type: typeMPEG1Audio}
	case codec.AC3:
		return mpegts.Stream{Type: typeAC3, Descriptors: d.With(mpegts.RegistrationTag, "AC-3")}
	case codec.EAC3:
		return mpegts.Stream{Type: typeEAC3, Descriptors: d.With(mpegts.RegistrationTag, "EAC3")}
	case codec.Opus:
		d = d.With(mpegts.RegistrationTag, "Opus").With(mpegts.ExtensionTag, t.opusConfig)
		return mpegts.Stream{Type: typePrivate, Descriptors: d}
	default:
		return mpegts.Stream{Type: typeMetadata, Descriptors: d.With(mpegts.MetadataTag, id3Format+"\x0F")}
	}
}

func streamID(id codec.ID) uint8 {
	switch {
	case id.Kind() == codec.Video:
		return mpegts.VideoStream
	case id == codec.AAC, id == codec.LATM, id == codec.MPEGAudio:
		return mpegts.AudioStream
	default:
		return mpegts.PrivateStream
	}
}
