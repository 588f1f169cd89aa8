package ts

import (
	"origin/internal/media"
	"origin/internal/media/codec"
	"origin/internal/media/mpegts"
)

// Every stream is one program on the same PIDs, whatever its source used.
const (
	programNumber            = 1
	pmtPID        mpegts.PID = 0x1000
	firstTrackPID mpegts.PID = 0x100
)

// id3Format is how both metadata descriptors name ID3 (H.222.0, 2.6.58, 2.6.60).
const id3Format = "\xFF\xFFID3 \xFFID3 \x00"

var patSection = mpegts.PAT{{Number: programNumber, PMT: pmtPID}}.Section()

// pmtSection declares tracks. It uses only what is known of them before their
// first sample, so that it is the same in every block.
func pmtSection(tracks []media.Track) []byte {
	pmt := mpegts.PMT{Program: programNumber, PCR: firstTrackPID}
	for i := range tracks {
		s := declare(&tracks[i])
		s.PID = firstTrackPID + mpegts.PID(i)
		if s.Type == mpegts.TypeMetadata && pmt.Descriptors == nil {
			pmt.Descriptors = pmt.Descriptors.With(mpegts.MetadataPointerTag, id3Format+"\x1F\x00\x01")
		}
		pmt.Streams = append(pmt.Streams, s)
	}
	return pmt.Section()
}

func declare(t *media.Track) mpegts.Stream {
	var d mpegts.Descriptors
	switch t.Codec {
	case codec.H264:
		return mpegts.Stream{Type: mpegts.TypeH264}
	case codec.HEVC:
		return mpegts.Stream{Type: mpegts.TypeHEVC}
	case codec.MPEG2Video:
		return mpegts.Stream{Type: mpegts.TypeMPEG2Video}
	case codec.AAC, codec.LATM:
		return mpegts.Stream{Type: mpegts.TypeADTS}
	case codec.MPEGAudio:
		return mpegts.Stream{Type: mpegts.TypeMPEG1Audio}
	case codec.AC3:
		return mpegts.Stream{Type: mpegts.TypeAC3, Descriptors: d.With(mpegts.RegistrationTag, "AC-3")}
	case codec.EAC3:
		return mpegts.Stream{Type: mpegts.TypeEAC3, Descriptors: d.With(mpegts.RegistrationTag, "EAC3")}
	case codec.Opus:
		d = d.With(mpegts.RegistrationTag, "Opus").With(mpegts.ExtensionTag, t.OpusConfig)
		return mpegts.Stream{Type: mpegts.TypePrivate, Descriptors: d}
	default:
		return mpegts.Stream{Type: mpegts.TypeMetadata, Descriptors: d.With(mpegts.MetadataTag, id3Format+"\x0F")}
	}
}

func streamID(id codec.ID, kind codec.Kind) uint8 {
	switch {
	case kind == codec.Video:
		return mpegts.VideoStream
	case id == codec.AAC, id == codec.LATM, id == codec.MPEGAudio:
		return mpegts.AudioStream
	default:
		return mpegts.PrivateStream
	}
}
