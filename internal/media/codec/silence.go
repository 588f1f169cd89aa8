package codec

// Silence returns one silent frame, as an MP4 sample, that a decoder set up with
// c.Record takes between any two others. It returns nil if the codec has no such
// frame or the record is damaged.
//
// The frame is served under URLs that are cached forever, so it must never change.
func (c *Config) Silence() (frame []byte, duration Time) {
	record := []byte(c.Record)
	switch c.Codec {
	case AAC:
		return silentAAC(record, c.RFC6381 == "mp4a.40.5" || c.RFC6381 == "mp4a.40.29")
	case Opus:
		return silentOpus(record)
	case FLAC:
		return silentFLAC(record)
	case MPEGAudio:
		return silentMPEGAudio(record)
	case AC3:
		return silentAC3(record)
	case EAC3:
		return silentEAC3(record, c.FrameDuration)
	default:
		return nil, 0
	}
}

// silentOpus makes a packet of 20 ms for the content of a dOps box.
func silentOpus(record []byte) ([]byte, Time) {
	if len(record) <= opusFamily {
		return nil, 0
	}
	streams, coupled := 1, int(record[opusChannels])-1
	if record[opusFamily] != 0 {
		if len(record) <= opusMapping+1 {
			return nil, 0
		}
		streams, coupled = int(record[opusMapping]), int(record[opusMapping+1])
	}
	if streams == 0 || coupled < 0 || coupled > streams {
		return nil, 0
	}

	// RFC 6716, 3.1 and 4.3: one fullband CELT frame, with its silence flag set.
	const toc, stereo, silence = 31 << 3, 1 << 2, "\xFF\xFE"
	var packet []byte
	for i := range streams {
		if i < coupled {
			packet = append(packet, toc|stereo)
		} else {
			packet = append(packet, toc)
		}
		if i < streams-1 { // all but the last are self-delimiting (Appendix B)
			packet = append(packet, byte(len(silence)))
		}
		packet = append(packet, silence...)
	}
	return packet, 20 * Millisecond
}

// silentMPEGAudio makes a frame like the one that header opens. In every layer,
// zeros after the header allocate no bits to any band.
func silentMPEGAudio(header []byte) ([]byte, Time) {
	const noCRC, padded = 0x01, 0x02
	if len(header) < 4 {
		return nil, 0
	}
	header = []byte{header[0], header[1] | noCRC, header[2] &^ padded, header[3]}
	f := parseMPEGAudio(header)
	if f.size < len(header) {
		return nil, 0
	}
	return append(header, make([]byte, f.size-len(header))...), f.duration
}
