package ffmpeg

import (
	"fmt"

	"origin/internal/media/advice"
)

// The transfer functions of HDR, as ffmpeg names them.
const (
	PQ  = "smpte2084"
	HLG = "arib-std-b67"
)

// ToneMap returns the filters that turn BT.2020 pictures with a transfer function, PQ or
// HLG, into BT.709 of limited range. They are slow, so any scaling should come first.
// It fails with an *Error if this ffmpeg has no means to.
func (t *Tool) ToneMap(transfer string) (string, error) {
	switch {
	case t.HasFilter("zscale") && t.HasFilter("tonemap"):
		return advice.ToneMap(transfer), nil
	case t.HasOption("out_transfer"):
		return "scale=in_transfer=" + transfer + ":in_color_matrix=bt2020nc:in_primaries=bt2020:intent=perceptual:" +
			"out_transfer=bt709:out_color_matrix=bt709:out_primaries=bt709:out_range=tv,format=yuv420p", nil
	}
	return "", &Error{Reason: fmt.Sprintf("the video is HDR, and %s cannot tone-map it; install ffmpeg 8 or later, or a build with the zscale filter", t.Path)}
}
