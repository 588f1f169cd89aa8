package packager

import (
	"bytes"

	"origin/internal/media"
	"origin/internal/media/advice"
)

// unsupportedContainers lists media files that no reader takes.
var unsupportedContainers = []struct {
	name    string
	offset  int
	mark    string
	command string
}{
	{"FLV", 0, "FLV\x01", advice.Source{Subtitles: true}.Remux() + " or, if its video is not H.264, with: " + advice.Source{Subtitles: true}.Convert()},
	{"MPEG program stream", 0, "\x00\x00\x01\xBA", advice.Source{}.Convert()},
	{"AVI", 8, "AVI LIST", advice.Source{}.Convert()},
	{"WAV", 8, "WAVE", advice.EncodeAudio},
	{"AIFF", 8, "AIFF", advice.EncodeAudio},
	{"AIFF", 8, "AIFC", advice.EncodeAudio},
	{"CAF", 0, "caff", advice.EncodeAudio},
	{"RealMedia", 0, ".RMF", advice.Source{}.Convert()},
	{"WTV", 0, "\xB7\xD8\x00\x20\x37\x49\xDA\x11", advice.Source{}.Convert()},
	{"IVF", 0, "DKIF", advice.Source{}.Convert()},
	{"DV", 0, "\x1F\x07\x00\x3F", advice.Source{}.Convert()},
	{"DV", 0, "\x1F\x07\x00\xBF", advice.Source{}.Convert()},
	{"ASF", 0, "\x30\x26\xB2\x75", advice.Source{}.Convert()},
	{"MXF", 0, "\x06\x0E\x2B\x34", advice.Source{}.Convert()},
	{"Ogg", 0, "OggS", advice.RemuxAudio + " or, if it holds more than Opus or FLAC, with: " + advice.Source{}.Convert()},
	{"FLAC", 0, "fLaC", advice.RemuxAudio},
}

// refuseUnsupported returns an error if head begins a file of a known kind that no
// reader takes.
func refuseUnsupported(head []byte) error {
	for _, c := range unsupportedContainers {
		if len(head) > c.offset && bytes.HasPrefix(head[c.offset:], []byte(c.mark)) {
			return media.Unplayable("the container is %s, which is not read; %s; change it with: %s", c.name, advice.Converts, c.command)
		}
	}
	if bytes.HasPrefix(head, []byte("PK\x03\x04")) {
		return media.Unplayable("the file is a zip archive; upload the videos in it one by one")
	}
	return nil
}
