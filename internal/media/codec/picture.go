package codec

import (
	"bytes"
	"math"
	"slices"

	"github.com/bluenviron/mediacommon/v2/pkg/codecs/h264"
	"github.com/bluenviron/mediacommon/v2/pkg/codecs/h265"
)

// AspectRatio returns the simplest ratio that gives a pixel's width over its height. It
// is 1:1 if that is unknown or past belief.
func AspectRatio(aspect float64) (width, height int) {
	const maxTerm, exact = 1 << 12, 1e-9
	if !(aspect > 1./16 && aspect < 16) {
		return 1, 1
	}
	best := math.Inf(1)
	for h := 1; h <= maxTerm && best > exact; h++ {
		w := math.Round(aspect * float64(h))
		if off := math.Abs(w/float64(h) - aspect); off < best {
			width, height, best = int(w), h, off
		}
	}
	return width, height
}

// PictureSize returns the size that the first sequence among some parameter sets of H.264
// declares, or zeros. The sets have start codes.
func PictureSize(id ID, sets string) (width, height int) {
	if id != H264 {
		return 0, 0
	}
	var s h264Syntax
	s.read(splitUnits([]byte(sets)))
	for _, seq := range s.sequences {
		if seq.format.Width > 0 {
			return seq.format.Width, seq.format.Height
		}
	}
	return 0, 0
}

// ReorderDepth returns how many pictures a decoder keeps back before it shows one, by the
// first sequence parameter set of H.264 or HEVC. It is zero if that does not say.
func (c *Config) ReorderDepth() int {
	const most = 16
	var declared Declaration
	switch c.Codec {
	case H264:
		declared, _ = DeclareH264([]byte(c.Record))
	case HEVC:
		declared, _ = DeclareHEVC([]byte(c.Record))
	}
	for _, unit := range splitUnits([]byte(declared.Config)) {
		unit = bytes.TrimRight(unit, "\x00")
		var avc h264.SPS
		var hevc h265.SPS
		switch {
		case c.Codec == H264 && h264Type(unit) == h264SPS && avc.Unmarshal(unit) == nil && avc.VUI != nil && avc.VUI.BitstreamRestriction != nil:
			return int(min(avc.VUI.BitstreamRestriction.MaxNumReorderFrames, most))
		case c.Codec == HEVC && hevcType(unit) == hevcSPS && hevc.Unmarshal(unit) == nil && len(hevc.MaxNumReorderPics) > 0:
			return int(min(slices.Max(hevc.MaxNumReorderPics), most))
		}
	}
	return 0
}
