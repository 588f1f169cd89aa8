package display

import (
	"cmp"
	"fmt"

	"origin/internal/media/codec"
)

// dolbyProfiles are those with one layer, whose base any decoder of the codec may take.
var dolbyProfiles = map[byte]struct {
	codec codec.ID
	entry string
}{8: {codec.HEVC, "dvh1"}, 9: {codec.H264, "dva1"}, 10: {codec.AV1, "dav1"}}

// dolbyBases is by dv_bl_signal_compatibility_id.
var dolbyBases = map[byte]struct{ brand, videoRange string }{1: {"db1p", "PQ"}, 2: {"db2g", ""}, 4: {"db4h", "HLG"}}

// AddDolbyVision takes a DOVIDecoderConfigurationRecord, or its first five bytes. It
// adds a dvvC box if the stream is backward compatible. A stream of two layers, as on
// Blu-ray, is left to play as its base layer.
func (b *Builder) AddDolbyVision(record []byte) {
	const recordSize, oneLayer = 24, 0b101 // an RPU and a base layer, but no enhancement layer
	if len(record) < 4 {
		return
	}
	whole := make([]byte, recordSize)
	copy(whole, record)
	profile, level, layers, compatibility := whole[2]>>1, whole[2]&1<<5|whole[3]>>3, whole[3]&7, whole[4]>>4

	base, compatible := dolbyBases[compatibility]
	switch p, known := dolbyProfiles[profile]; {
	case profile == 5, profile >= 10 && compatibility == 0:
		b.Warnings.Add("the video is Dolby Vision profile %d with no compatible base layer, so its colours are shown wrongly; "+
			"export it as profile 8.1 or HDR10", profile)
	case known && compatible && p.codec == b.Video.Codec && layers == oneLayer && b.add("dvvC", "dvvC", whole):
		b.Display.DolbyVision = fmt.Sprintf("%s.%02d.%02d/%s", p.entry, profile, level, base.brand)
		b.Display.Range = cmp.Or(b.Display.Range, base.videoRange)
	}
}
