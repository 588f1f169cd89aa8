package codec

import (
	"bytes"
	"fmt"
	"math/bits"

	"github.com/bluenviron/mediacommon/v2/pkg/codecs/h265"
)

// NAL unit types (H.265, Table 7-1).
const (
	hevcFirstIRAP = 16
	hevcLastIRAP  = 21
	hevcVPS       = 32
	hevcSPS       = 33
	hevcPPS       = 34
	hevcDelimiter = 35
	hevcPrefixSEI = 39
	hevcOther     = 63
)

var hevcAnyDelimiter = []byte{hevcDelimiter << 1, 1, 0x50}

// hevcSyntax reads ITU-T H.265.
type hevcSyntax struct {
	parameterSets
	sequences [16]hevcSequence
	sequence  [64]uint8 // by picture parameter set
	active    Format
}

// An hevcSequence is what matters here of a sequence parameter set.
type hevcSequence struct {
	format   Format
	reorders bool
}

// hevcType returns the type of a unit in the base layer. Other layers merely
// ride along with it.
func hevcType(unit []byte) byte {
	if len(unit) < 3 || unit[0]&0x81 != 0 || unit[1]>>3 != 0 {
		return hevcOther
	}
	return unit[0] >> 1
}

func (*hevcSyntax) role(unit []byte) role {
	switch t := hevcType(unit); {
	case t == hevcDelimiter:
		return delimiter
	case t >= hevcVPS && t <= hevcPPS, t == hevcPrefixSEI, t >= 41 && t <= 44, t >= 48 && t <= 55:
		return prefix
	case t > hevcLastIRAP:
		return trailer
	case unit[2]&0x80 != 0: // first_slice_segment_in_pic_flag
		return firstSlice
	default:
		return laterSlice
	}
}

func (s *hevcSyntax) format() Format { return s.active }

func (s *hevcSyntax) read(units [][]byte) (p picture) {
	s.beginAccessUnit(units)
	var recovery, decodable, irap bool
	for _, u := range units {
		switch t := hevcType(u); {
		case t == hevcVPS:
			s.put(videoSet, uint32(u[2]>>4), u)
		case t == hevcSPS:
			s.readSPS(u)
		case t == hevcPPS:
			r := bitReader{rest: u[2:]}
			if id, sps := r.golomb(), r.golomb(); id < 64 && sps < 16 && s.put(pictureSet, id, u) {
				s.sequence[id] = uint8(sps)
			}
		case t == hevcPrefixSEI:
			point, captions := readSEI(u[2:])
			recovery, p.captions = recovery || point, p.captions || captions
		case t <= hevcLastIRAP && u[2]&0x80 != 0:
			irap = t >= hevcFirstIRAP
			decodable = s.readSliceHeader(u, irap, &p)
		}
	}

	switch {
	case !decodable:
	case irap:
		p.sync = Key
	case recovery:
		p.sync = GradualRefresh
	}
	return p
}

// readSliceHeader reports whether the parameter sets of a picture's first
// slice are known (7.3.6.1).
func (s *hevcSyntax) readSliceHeader(unit []byte, irap bool, p *picture) bool {
	r := bitReader{rest: unit[2:]}
	if r.flag(); irap {
		r.flag()
	}
	pps := r.golomb()
	if _, ok := s.find(pictureSet, pps); !ok {
		return false
	}
	if _, ok := s.find(sequenceSet, uint32(s.sequence[pps])); !ok {
		return false
	}
	seq := &s.sequences[s.sequence[pps]]
	s.active, p.bipred = seq.format, seq.reorders
	return s.has(videoSet)
}

func (s *hevcSyntax) readSPS(unit []byte) {
	r := bitReader{rest: unit[2:]}
	readProfileTierLevel(&r)
	if id := r.golomb(); id < 16 && s.put(sequenceSet, id, unit) {
		s.sequences[id] = readHEVCSequence(unit)
	}
}

func readHEVCSequence(unit []byte) (seq hevcSequence) {
	seq.format = Format{Name: string(HEVC), RFC6381: readProfileTierLevel(&bitReader{rest: unit[2:]})}

	// The picture size comes early, so it is good even if a later field is not.
	var sps h265.SPS
	if err := sps.Unmarshal(unit); err != nil && sps.MaxNumReorderPics == nil {
		return seq
	}
	seq.format.Width, seq.format.Height = sps.Width(), sps.Height()
	seq.format.BitDepth, seq.format.Chroma = 8+int(sps.BitDepthLumaMinus8), int(sps.ChromaFormatIdc)
	for _, n := range sps.MaxNumReorderPics {
		seq.reorders = seq.reorders || n > 0
	}
	if vui := sps.VUI; vui != nil {
		seq.format.Range = videoRange(vui.TransferCharacteristics)
		seq.format.PixelAspect = pixelAspect(vui.AspectRatioIdc, vui.SarWidth, vui.SarHeight)
		if t := vui.TimingInfo; t != nil {
			seq.format.FrameRate = frameRate(float64(t.TimeScale), float64(t.NumUnitsInTick))
		}
	}
	return seq
}

// readProfileTierLevel reads a sequence parameter set to the end of 7.3.3, and names
// that as ISO/IEC 14496-15, E.3 does.
func readProfileTierLevel(r *bitReader) string {
	subLayers := int(r.bits(8) >> 1 & 7)
	space, tier, profile := [...]string{"", "A", "B", "C"}[r.bits(2)], "LH"[r.bits(1)], r.bits(5)
	compatibility := bits.Reverse32(r.bits(32))
	var constraints [6]byte
	for i := range constraints {
		constraints[i] = byte(r.bits(8))
	}
	name := fmt.Appendf(nil, "hvc1.%s%d.%X.%c%d", space, profile, compatibility, tier, r.bits(8))
	for _, b := range bytes.TrimRight(constraints[:], "\x00") {
		name = fmt.Appendf(name, ".%02X", b)
	}

	if subLayers > 0 {
		present := r.bits(16)
		for i := range subLayers {
			r.bits(int(present>>(15-2*i)&1*88 + present>>(14-2*i)&1*8))
		}
	}
	return string(name)
}

func (s *hevcSyntax) rewrite(dst []byte, units [][]byte, p picture) []byte {
	own := [3]byte(hevcAnyDelimiter)
	first := own[:]
	if hevcType(units[0]) == hevcDelimiter {
		first, units = units[0], units[1:]
	} else {
		for _, u := range units {
			if hevcType(u) <= hevcLastIRAP {
				first[1] = u[1] // a delimiter has its picture's temporal ID
			}
		}
	}
	return s.appendAccessUnit(dst, first, units, p.sync, func(u []byte) bool {
		return hevcType(u) >= hevcVPS && hevcType(u) <= hevcPPS
	})
}
