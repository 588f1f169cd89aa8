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
