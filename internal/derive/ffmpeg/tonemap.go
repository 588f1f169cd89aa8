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

// toLight has expressions for the light that a signal in ld(0) stands for, where reference
// white is 1 (ITU-R BT.2100, tables 4 and 5). HLG is on a display of 1,000 nits.
var toLight = map[string]string{
	PQ:  "st(0,pow(ld(0),1/78.84375));10000/203*pow(max(ld(0)-0.8359375,0)/(18.8515625-18.6875*ld(0)),1/0.1593017578)",
	HLG: "1000/203*pow(if(lte(ld(0),0.5),ld(0)*ld(0)/3,(exp((ld(0)-0.55991073)/0.17883277)+0.28466892)/12),1.2)",
}

// ToneMap returns the filters that turn BT.2020 pictures with a transfer function, PQ or
// HLG, into 8-bit BT.709 of limited range. They are slow, so any scaling should come first.
func (t *Tool) ToneMap(transfer string) string {
	if t.Has("zscale") && t.Has("tonemap") {
		return advice.ToneMap(transfer)
	}
	// Many builds lack zscale. This has much the same curve, but for each channel by itself,
	// which takes some colour out of highlights.
	const (
		compress = "if(lte(ld(0),0.3),ld(0),0.3+0.7*(ld(0)-0.3)/(ld(0)+0.4))"
		toBT709  = "colorchannelmixer=rr=1.6605:rg=-0.5876:rb=-0.0728:gr=-0.1246:gg=1.1329:gb=-0.0083:br=-0.0182:bg=-0.1006:bb=1.1187"
	)
	lookUp := func(expression string) string {
		return fmt.Sprintf("lutrgb=r='%[1]s':g='%[1]s':b='%[1]s'", "st(0,clipval/maxval);maxval*("+expression+")")
	}
	return "scale=in_color_matrix=bt2020,format=gbrp16le," + lookUp("st(0,"+toLight[transfer]+");"+compress) + "," +
		toBT709 + "," + lookUp("pow(ld(0),1/2.4)") + ",scale=out_color_matrix=bt709:out_range=tv,format=yuv420p," +
		"setparams=color_trc=bt709:colorspace=bt709:color_primaries=bt709"
}
