package codec

import (
	"github.com/bluenviron/mediacommon/v2/pkg/codecs/h264"
	"github.com/bluenviron/mediacommon/v2/pkg/codecs/h265"
)

// ColourIn returns what the first sequence parameter set in a frame of H.264 or HEVC, in
// Annex B, says of its colours.
func ColourIn(id ID, frame []byte) Colour {
	for _, unit := range splitUnits(frame) {
		switch {
		case id == H264 && h264Type(unit) == byte(h264.NALUTypeSPS):
			var sps h264.SPS
			if _ = sps.Unmarshal(unit); sps.VUI == nil { // the colours come early in it, so a later fault does not matter
				return Colour{}
			}
			return Colour{sps.VUI.ColourPrimaries, sps.VUI.TransferCharacteristics, sps.VUI.MatrixCoefficients, sps.VUI.VideoFullRangeFlag}
		case id == HEVC && hevcType(unit) == hevcSPS:
			var sps h265.SPS
			if _ = sps.Unmarshal(unit); sps.VUI == nil {
				return Colour{}
			}
			return Colour{sps.VUI.ColourPrimaries, sps.VUI.TransferCharacteristics, sps.VUI.MatrixCoefficients, sps.VUI.VideoFullRangeFlag}
		}
	}
	return Colour{}
}

// Splice readies a key frame in Annex B to follow any other, and reports whether it can. A
// decoder would otherwise reorder the two by their picture order counts.
//
// A clean random access picture of HEVC becomes a broken link (H.265, 7.4.2.2). H.264 has
// no such type, so there only an IDR picture will do.
func Splice(id ID, frame []byte) (ok bool) {
	const cleanRandomAccess, brokenLink = hevcLastIRAP, hevcFirstIRAP
	for _, unit := range splitUnits(frame) {
		switch t := hevcType(unit); {
		case id == H264:
			ok = ok || h264Type(unit) == byte(h264.NALUTypeIDR)
		case id != HEVC, t >= hevcFirstIRAP && t < cleanRandomAccess:
			return true
		case t == cleanRandomAccess:
			unit[0], ok = unit[0]&0x81|brokenLink<<1, true
		}
	}
	return ok
}
