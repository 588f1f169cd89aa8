package media

import "bytes"

// signatureBytes is how much of a file refuseForeign needs.
const signatureBytes = 16

// foreignContainers lists media files that no reader takes.
var foreignContainers = []struct {
	name    string
	offset  int
	marks   []string
	command string
}{
	{"MP4 or QuickTime", 4, []string{"ftyp", "styp", "moov", "moof", "mdat", "free", "wide"}, remuxCommand},
	{"Matroska or WebM", 0, []string{"\x1A\x45\xDF\xA3"}, remuxCommand},
	{"FLV", 0, []string{"FLV\x01"}, remuxCommand},
	{"MPEG program stream", 0, []string{"\x00\x00\x01\xBA"}, remuxCommand},
	{"AVI", 8, []string{"AVI LIST"}, convertCommand},
	{"WAV", 8, []string{"WAVE"}, convertCommand},
	{"ASF", 0, []string{"\x30\x26\xB2\x75"}, convertCommand},
	{"MXF", 0, []string{"\x06\x0E\x2B\x34"}, convertCommand},
	{"Ogg", 0, []string{"OggS"}, convertCommand},
	{"FLAC", 0, []string{"fLaC"}, convertCommand},
}

// refuseForeign returns an error if head begins a file of a known kind that is
// not MPEG-TS. That has no signature, and may begin with anything else.
func refuseForeign(head []byte) error {
	for _, c := range foreignContainers {
		for _, mark := range c.marks {
			if len(head) > c.offset && bytes.HasPrefix(head[c.offset:], []byte(mark)) {
				return unplayable("the container is %s, and only MPEG-TS is read; make one with: %s", c.name, c.command)
			}
		}
	}
	if bytes.HasPrefix(head, []byte("PK\x03\x04")) {
		return unplayable("the file is a zip archive; upload the videos in it one by one")
	}
	return nil
}
