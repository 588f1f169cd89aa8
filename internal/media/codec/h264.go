package codec

import (
	"fmt"

	"github.com/bluenviron/mediacommon/v2/pkg/codecs/h264"
)

// NAL unit types (H.264, Table 7-1).
const (
	h264Slice      = 1
	h264PartitionA = 2
	h264IDR        = 5
	h264SEI        = 6
	h264SPS        = 7
	h264PPS        = 8
	h264Delimiter  = 9
)

var h264AnyDelimiter = []byte{h264Delimiter, 0xF0}

// h264Syntax reads ITU-T H.264.
type h264Syntax struct {
	parameterSets
	sequences [32]h264Sequence
	sequence  [256]uint8 // by picture parameter set
	active    Format
}

// An h264Sequence is what matters here of a sequence parameter set.
type h264Sequence struct {
	format        Format
	frameNumBits  int
	fields        bool
	separatePlane bool
}

func h264Type(unit []byte) byte {
	if len(unit) < 2 {
		return 0
	}
	return unit[0] & 0x9F // with the forbidden bit, so that damage matches no type
}

func (*h264Syntax) role(unit []byte) role {
	switch t := h264Type(unit); {
	case t == h264Delimiter:
		return delimiter
	case t >= h264SEI && t <= h264PPS, t >= 14 && t <= 18:
		return prefix
	case t != h264Slice && t != h264PartitionA && t != h264IDR:
		return trailer
	case unit[1]&0x80 != 0: // first_mb_in_slice is zero
		return firstSlice
	default:
		return laterSlice
	}
}

func (s *h264Syntax) format() Format { return s.active }

func (s *h264Syntax) read(units [][]byte) (p picture) {
	s.beginAccessUnit(units)
	var sequenceSent, recovery, decodable, idr, sliced bool
	intra := true
	for _, u := range units {
		switch t := h264Type(u); t {
		case h264SPS:
			s.readSPS(u)
			sequenceSent = true
		case h264PPS:
			r := bitReader{rest: u[1:]}
			if id, sps := r.golomb(), r.golomb(); id < 256 && sps < 32 && s.put(pictureSet, id, u) {
				s.sequence[id] = uint8(sps)
			}
		case h264SEI:
			point, captions := readSEI(u[1:])
			recovery, p.captions = recovery || point, p.captions || captions
		case h264Slice, h264PartitionA, h264IDR:
			const bSlice, iSlice, siSlice = 1, 2, 4 // Table 7-6
			r := bitReader{rest: u[1:]}
			firstMacroblock, kind := r.golomb(), r.golomb()%5
			intra = intra && (kind == iSlice || kind == siSlice)
			p.bipred = p.bipred || kind == bSlice
			if !sliced {
				sliced, idr = true, t == h264IDR
				decodable = s.readSliceHeader(&r, &p) && firstMacroblock == 0
			}
		}
	}

	switch p.intra = decodable && intra; {
	case !decodable:
	case idr, recovery && intra:
		p.sync = Key
	case recovery:
		p.sync = GradualRefresh
	case intra && sequenceSent:
		p.sync = Intra
	}
	return p
}

// readSliceHeader reads on from slice_type (7.3.3), and reports whether the
// slice's parameter sets are known.
func (s *h264Syntax) readSliceHeader(r *bitReader, p *picture) bool {
	pps := r.golomb()
	if _, ok := s.find(pictureSet, pps); !ok {
		return false
	}
	if _, ok := s.find(sequenceSet, uint32(s.sequence[pps])); !ok {
		return false
	}
	seq := &s.sequences[s.sequence[pps]]
	s.active = seq.format
	if seq.separatePlane {
		r.bits(2)
	}
	p.frameNum = r.bits(seq.frameNumBits)
	if seq.fields && r.flag() {
		p.parity = topField + parity(r.bits(1))
	}
	return true
}

func (s *h264Syntax) readSPS(unit []byte) {
	r := bitReader{rest: unit[1:]}
	r.bits(24) // the profile and level
	if id := r.golomb(); id < 32 && s.put(sequenceSet, id, unit) {
		s.sequences[id] = readH264Sequence(unit)
	}
}

func readH264Sequence(unit []byte) (seq h264Sequence) {
	r := bitReader{rest: unit[1:]}
	seq.format = Format{Name: string(H264), RFC6381: fmt.Sprintf("avc1.%06x", r.bits(24))}

	// Encoders get the VUI wrong more often than players mind. It comes last,
	// so the fields before it are good even then.
	var sps h264.SPS
	if err := sps.Unmarshal(unit); err != nil && sps.VUI == nil {
		return seq
	}
	seq.format.Width, seq.format.Height = sps.Width(), sps.Height()
	seq.format.BitDepth, seq.format.Chroma = 8+int(sps.BitDepthLumaMinus8), int(sps.ChromaFormatIdc)
	seq.frameNumBits = 4 + int(min(sps.Log2MaxFrameNumMinus4, 12))
	seq.fields, seq.separatePlane = !sps.FrameMbsOnlyFlag, sps.SeparateColourPlaneFlag
	if vui := sps.VUI; vui != nil {
		seq.format.Range = videoRange(vui.TransferCharacteristics)
		seq.format.PixelAspect = pixelAspect(vui.AspectRatioIdc, vui.SarWidth, vui.SarHeight)
		if t := vui.TimingInfo; t != nil {
			seq.format.FrameRate = frameRate(float64(t.TimeScale), 2*float64(t.NumUnitsInTick))
		}
	}
	return seq
}

func (s *h264Syntax) rewrite(dst []byte, units [][]byte, p picture) []byte {
	first := h264AnyDelimiter
	if h264Type(units[0]) == h264Delimiter {
		first, units = units[0], units[1:]
	}
	return s.appendAccessUnit(dst, first, units, p.sync, func(u []byte) bool {
		return h264Type(u) == h264SPS || h264Type(u) == h264PPS
	})
}
