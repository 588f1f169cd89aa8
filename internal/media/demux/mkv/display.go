package mkv

import (
	"encoding/binary"
	"math"

	"origin/internal/media/advice"
	"origin/internal/media/demux/display"
)

// readDisplay reads how a supported video track is to be shown (5.1.4.1.28).
func (t *track) readDisplay(entry element, warnings *advice.Warnings) {
	b := t.DisplayBuilder(warnings)
	video := entry.find(idVideo)
	t.Display.PixelAspect = pixelAspect(video)
	b.Transform(pose(video.find(idProjection)))

	colour := video.find(idColour)
	readColour(&b, colour)
	readMastering(&b, colour.find(idMasteringMetadata))
	if content, average := colour.find(idMaxCLL).number(0), colour.find(idMaxFALL).number(0); content > 0 || average > 0 {
		b.AddBox("clli", appendUint16(appendUint16(nil, float64(content)), float64(average)))
	}

	for mapping := range entry.all(idBlockAdditionMapping) {
		switch mapping.find(idBlockAddIDType).number(0) {
		case 0x64766343, 0x64767643, 0x64767743: // dvcC, dvvC, dvwC
			b.AddDolbyVision(mapping.find(idBlockAddIDExtraData))
		}
	}
}

// pixelAspect reads a Video element. Muxers repeat the coded size as the display
// size when they know no better, so that says nothing.
func pixelAspect(video element) float64 {
	get := func(id int64) float64 { return float64(video.find(id).number(0)) }
	width := get(idPixelWidth) - get(idCropLeft) - get(idCropRight)
	height := get(idPixelHeight) - get(idCropTop) - get(idCropBottom)
	shownWidth, shownHeight := get(idDisplayWidth), get(idDisplayHeight)
	if min(width, height, shownWidth, shownHeight) <= 0 || shownWidth == width && shownHeight == height {
		return 0
	}
	return shownWidth / shownHeight * height / width
}

// pose reads a Projection element. A flat picture is mirrored by a yaw of half a
// turn, and turned anticlockwise by the roll. Any other pose is not a matrix.
func pose(projection element) display.Matrix {
	const rectangular = 0
	yaw, pitch := math.Abs(projection.find(idPoseYaw).float()), projection.find(idPosePitch).float()
	sin, cos := math.Sincos(projection.find(idPoseRoll).float() * math.Pi / 180)
	switch {
	case projection.find(idProjectionType).number(rectangular) != rectangular, pitch != 0, yaw != 0 && yaw != 180:
		return display.Matrix{1, 0, 0, 1}
	case yaw == 180:
		return display.Matrix{-cos, sin, sin, cos}
	default:
		return display.Matrix{cos, -sin, sin, cos}
	}
}

func readColour(b *display.Builder, colour element) {
	const limited, full = 1, 2
	code := func(id int64) uint16 { return uint16(colour.find(id).number(display.Unspecified)) }
	values := colour.find(idRange).number(0)
	b.AddColour(display.Colour{
		Primaries: code(idPrimaries), Transfer: code(idTransferCharacteristics), Matrix: code(idMatrixCoefficients),
		Full: values == full, Limited: values == limited,
	})
}

// readMastering makes an mdcv box, if the element has all that the box needs.
func readMastering(b *display.Builder, mastering element) {
	const chromaticityUnits, luminanceUnits = 50_000, 10_000
	var mdcv []byte
	for _, id := range []int64{idGreenX, idGreenY, idBlueX, idBlueY, idRedX, idRedY, idWhiteX, idWhiteY} {
		if mastering.find(id) == nil {
			return
		}
		mdcv = appendUint16(mdcv, mastering.find(id).float()*chromaticityUnits)
	}
	for _, id := range []int64{idLuminanceMax, idLuminanceMin} {
		mdcv = binary.BigEndian.AppendUint32(mdcv, nearest(mastering.find(id).float()*luminanceUnits, math.MaxUint32))
	}
	if mastering.find(idLuminanceMax) != nil {
		b.AddBox("mdcv", mdcv)
	}
}

func appendUint16(b []byte, v float64) []byte {
	return binary.BigEndian.AppendUint16(b, uint16(nearest(v, math.MaxUint16)))
}

// nearest rounds v to an integer from zero to limit. It takes NaN for zero.
func nearest(v, limit float64) uint32 {
	if v > 0 {
		return uint32(math.Round(min(v, limit)))
	}
	return 0
}
