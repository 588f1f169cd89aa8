package ffmpeg

import "fmt"

// The transfer functions of HDR, as ffmpeg names them.
const (
	PQ  = "smpte2084"
	HLG = "arib-std-b67"
)

// ToneMap returns the filters that turn BT.2020 pictures with a transfer function, PQ or
// HLG, into BT.709 of limited range. They are slow, so any scaling should come first.
// It fails with an *Error if this ffmpeg has no means to.
func (t *Tool) ToneMap(transfer string) (string, error) {
	const (
		// Reference white is 203 nits (ITU-R BT.2408). The Möbius curve leaves what is well
		// below it as it is.
		byZscale = "zscale=tin=%s:min=bt2020nc:pin=bt2020:t=linear:npl=203,format=gbrpf32le,zscale=p=bt709," +
			"tonemap=mobius:desat=0,zscale=t=bt709:m=bt709:r=tv,format=yuv420p"
		byScale = "scale=in_transfer=%s:in_color_matrix=bt2020nc:in_primaries=bt2020:intent=perceptual:" +
			"out_transfer=bt709:out_color_matrix=bt709:out_primaries=bt709:out_range=tv,format=yuv420p"
	)
	switch {
	case t.HasFilter("zscale") && t.HasFilter("tonemap"):
		return fmt.Sprintf(byZscale, transfer), nil
	case t.scaleMapsTones:
		return fmt.Sprintf(byScale, transfer), nil
	}
	return "", &Error{Reason: fmt.Sprintf("the video is HDR, and %s cannot tone-map it; install ffmpeg 8 or later, or a build with the zscale filter", t.Path)}
}
