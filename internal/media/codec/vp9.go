package codec

import (
	"fmt"

	"github.com/bluenviron/mediacommon/v2/pkg/codecs/vp9"
)

// A vp9Record is a VPCodecConfigurationRecord (VP Codec ISO Media File Format Binding).
type vp9Record struct {
	profile, level, depth, chroma uint8 // a level of zero is not stated
	colour                        Colour
}

// Values of chromaSubsampling. The others are as in a Format.
const vp9Vertical420, vp9Colocated420 = 0, 1

// readVP9Record reads the content of a vpcC box of version 1.
func readVP9Record(b string) (v vp9Record) {
	if len(b) < 10 || b[0] != 1 {
		return vp9Record{chroma: vp9Colocated420}
	}
	return vp9Record{profile: b[4], level: b[5], depth: b[6] >> 4, chroma: b[6] >> 1 & 7, colour: Colour{b[7], b[8], b[9], b[6]&1 != 0}}
}

func (v vp9Record) String() string {
	c := v.colour
	return string([]byte{1, 0, 0, 0, v.profile, v.level, v.depth<<4 | v.chroma<<1 | c.fullRange(), c.Primaries, c.Transfer, c.Matrix, 0, 0})
}

// config describes pictures that have the size and shape in f.
func (v vp9Record) config(f Format) *Config {
	f.Name, f.RFC6381 = string(VP9), fmt.Sprintf("vp09.%02d.%02d.%02d", v.profile, v.level, v.depth)
	f.BitDepth, f.Chroma, f.Range = int(v.depth), max(int(v.chroma), 1), videoRange(v.colour.Transfer)
	if c := v.colour.or(usualColour); c != usualColour || v.chroma > vp9Colocated420 {
		f.RFC6381 += fmt.Sprintf(".%02d.%02d.%02d.%02d.%02d", v.chroma, c.Primaries, c.Transfer, c.Matrix, c.fullRange())
	}
	return &Config{Codec: VP9, Format: f, Record: v.String()}
}

// DeclareVP9Features reads the list of features that Matroska may hold.
func DeclareVP9Features(features []byte) (Declaration, bool) {
	const levelFeature = 2
	v := readVP9Record("")
	for b := features; len(b) >= 3; b = b[min(2+int(b[1]), len(b)):] {
		if b[0] == levelFeature {
			v.level = b[2]
		}
	}
	return Declare(VP9, []byte(v.String()))
}

// vp9Levels are the limits of luma samples: in a second, in a picture and along its side.
var vp9Levels = []struct {
	level      uint8
	rate       float64
	size, side int
}{
	{10, 829_440, 36_864, 512},
	{11, 2_764_800, 73_728, 768},
	{20, 4_608_000, 122_880, 960},
	{21, 9_216_000, 245_760, 1344},
	{30, 20_736_000, 552_960, 2048},
	{31, 36_864_000, 983_040, 2752},
	{40, 83_558_400, 2_228_224, 4160},
	{41, 160_432_128, 2_228_224, 4160},
	{50, 311_951_360, 8_912_896, 8384},
	{51, 588_251_136, 8_912_896, 8384},
	{52, 1_176_502_272, 8_912_896, 8384},
	{60, 1_176_502_272, 35_651_584, 16832},
	{61, 2_353_004_544, 35_651_584, 16832},
	{62, 4_706_009_088, 35_651_584, 16832},
}

// WithLevel returns the Config for pictures that come at a frame rate. VP9 does not state
// its level, so unless its container does, it gets the lowest that holds them.
func (c *Config) WithLevel(frameRate float64) *Config {
	if c.Codec != VP9 {
		return c
	}
	v, size := readVP9Record(c.Record), c.Width*c.Height
	stated := v.level
	for _, l := range vp9Levels {
		if l.level == stated {
			return c
		}
	}
	for _, l := range vp9Levels {
		if v.level = l.level; size <= l.size && max(c.Width, c.Height) <= l.side && float64(size)*frameRate <= l.rate {
			break
		}
	}
	return v.config(c.Format)
}

// vp9Matrices is by color_space (VP9 Bitstream Specification, 7.2.2).
var vp9Matrices = [8]uint8{colourUnspecified, 5, 1, 6, 7, 9, colourUnspecified, 0}

// A vp9Inspector reads uncompressed headers (6.2). That of a superframe's first frame
// comes first in it.
type vp9Inspector struct {
	declared Declaration
	record   vp9Record // the container's
	config   *Config
}

func newVP9Inspector(d Declaration) *vp9Inspector {
	return &vp9Inspector{declared: d, record: readVP9Record(d.Record)}
}

func (in *vp9Inspector) Inspect(frame []byte, _ bool) Facts {
	facts := Facts{Description: in.declared.SampleDescription}
	var h vp9.Header
	if h.Unmarshal(in.declared.Restore(frame)) == nil && h.FrameSize != nil {
		facts.Sync = Key
		if c := in.configure(&h); in.config == nil || *c != *in.config {
			in.config = c
		}
	}
	if facts.Config = in.config; in.config != nil {
		facts.Format = in.config.Format
	}
	return facts
}

// configure takes from a key frame all that it says, and the rest from the container.
func (in *vp9Inspector) configure(h *vp9.Header) *Config {
	v := vp9Record{profile: h.Profile, level: in.record.level, depth: h.ColorConfig.BitDepth, chroma: h.ChromaSubsampling()}
	if v.chroma == vp9Colocated420 && in.record.chroma == vp9Vertical420 {
		v.chroma = vp9Vertical420
	}
	own := Colour{colourUnspecified, colourUnspecified, vp9Matrices[h.ColorConfig.ColorSpace&7], h.ColorConfig.ColorRange}
	v.colour = own.or(in.record.colour.or(in.declared.Colour))
	return v.config(Format{Width: h.Width(), Height: h.Height(), PixelAspect: in.declared.PixelAspect})
}
