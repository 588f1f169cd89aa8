package display

import (
	"bytes"
	"encoding/binary"
	"strings"

	"github.com/bluenviron/mediacommon/v2/pkg/codecs/h264"
	"github.com/bluenviron/mediacommon/v2/pkg/codecs/h265"

	"origin/internal/media"
	"origin/internal/media/codec"
)

// Unspecified is the code for primaries, a transfer function or a matrix that is not known.
const Unspecified = 2

// rangesByTransfer names the transfer characteristics of high dynamic range.
var rangesByTransfer = map[uint16]string{16: "PQ", 18: "HLG"}

// A Colour is a colour space, in the codes of ITU-T H.273.
type Colour struct {
	Primaries, Transfer, Matrix uint16
	// If the container says neither, the range of values is what the video says.
	Full, Limited bool
}

// AddColour adds a colr box of the type nclx (ISO/IEC 14496-12, 12.1.5).
func (b *Builder) AddColour(c Colour) {
	// Zeros are fields that a muxer left empty, but a player would take them for RGB.
	if c.Primaries == c.Transfer && c.Transfer == c.Matrix && (c.Matrix == Unspecified || c.Matrix == 0) {
		return
	}
	content := []byte("nclx")
	for _, code := range []uint16{c.Primaries, c.Transfer, c.Matrix} {
		content = binary.BigEndian.AppendUint16(content, code)
	}
	var flags byte
	if c.Full || !c.Limited && fullRange(b.Video) {
		flags = 0x80
	}
	if name := rangesByTransfer[c.Transfer]; b.add("nclx", "colr", append(content, flags)) && name != "" {
		b.Display.Range = name
	}
}

// ColourOf returns what AddColour has put in a Display.
func ColourOf(d *media.Display) codec.Colour {
	for b := []byte(d.Boxes); len(b) > 0; b = b[binary.BigEndian.Uint32(b):] {
		if c, ok := bytes.CutPrefix(b[4:], []byte("colrnclx")); ok {
			return codec.Colour{Primaries: c[1], Transfer: c[3], Matrix: c[5], FullRange: c[6] != 0}
		}
	}
	return codec.Colour{}
}

// AddProfile adds the content of a colr box that holds an ICC profile, if it is small.
func (b *Builder) AddProfile(colr []byte) { b.add("ICC", "colr", colr) }

// fullRange reads the video_full_range_flag of the first sequence parameter set.
// A colr box has to repeat it, since players may believe the box over the video.
func fullRange(video codec.SampleDescription) bool {
	for unit := range strings.SplitSeq(video.Config, "\x00\x00\x01") {
		switch {
		case unit == "":
		case video.Codec == codec.H264 && h264.NALUType(unit[0]&0x1F) == h264.NALUTypeSPS:
			var sps h264.SPS
			return sps.Unmarshal([]byte(unit)) == nil && sps.VUI != nil && sps.VUI.VideoFullRangeFlag
		case video.Codec == codec.HEVC && h265.NALUType(unit[0]>>1&0x3F) == h265.NALUType_SPS_NUT:
			var sps h265.SPS
			return sps.Unmarshal([]byte(unit)) == nil && sps.VUI != nil && sps.VUI.VideoFullRangeFlag
		}
	}
	return false
}
