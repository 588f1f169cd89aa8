package codec

// SniffAudio returns the audio codec whose frame header b begins with, or "".
// It is for containers that say only that a track is private data.
func SniffAudio(b []byte) ID {
	switch {
	case len(b) < audioHeader:
		return ""
	case parseADTS(b).size > 0:
		return AAC
	case parseMPEGAudio(b).size > 0:
		return MPEGAudio
	case parseLOAS(b).size > 0:
		return LATM
	case parseDolby(b).size == 0:
		return ""
	case enhanced(b):
		return EAC3
	default:
		return AC3
	}
}

// SniffAudioRun is SniffAudio for bytes that may be anything. It needs three
// frames in a row, and knows only codecs whose frames are served as they are.
func SniffAudioRun(b []byte) ID {
	id := SniffAudio(b)
	if id == "" || id == LATM {
		return ""
	}
	for range 3 {
		if len(b) < audioHeader {
			return ""
		}
		size := audioSyntaxes[id].parse(b).size
		if size == 0 || size > len(b) {
			return ""
		}
		b = b[size:]
	}
	return id
}
