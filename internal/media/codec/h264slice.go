package codec

import (
	"math/bits"

	"github.com/bluenviron/mediacommon/v2/pkg/codecs/h264"
)

// h264Slices reads whole slice headers of H.264.
type h264Slices struct {
	sequences map[uint32]*h264.SPS
	pictures  map[uint32]*h264PictureSet
}

func newH264Slices() *h264Slices {
	return &h264Slices{map[uint32]*h264.SPS{}, map[uint32]*h264PictureSet{}}
}

// An h264PictureSet is what slice headers depend on in a picture parameter set.
type h264PictureSet struct {
	sequence                      uint32
	cabac, bottomFieldOrder       bool
	groupChangeRate               int // zero unless the slice groups evolve
	references                    [2]int
	weighted                      [3]bool // by the number of reference lists
	deblockingControl, redundancy bool
}

func (s *h264Slices) read(unit []byte, r *bitReader) (slice, ok bool) {
	const partitionC, extension, depthExtension = 4, 20, 21
	r.bits(8)
	switch t := h264Type(unit); {
	case t == h264SPS:
		r.bits(24)
		id, sps := uint32(r.count(31)), new(h264.SPS)
		if err := sps.Unmarshal(unit); err != nil && sps.VUI == nil { // as in readH264Sequence
			sps = nil
		}
		s.sequences[id] = sps
	case t == h264PPS:
		id := uint32(r.count(255))
		s.pictures[id] = readH264PictureSet(r)
	case t == h264Slice, t == h264PartitionA, t == h264IDR:
		return true, s.readHeader(r, t == h264IDR, unit[0]>>5 != 0)
	case t > h264PartitionA && t <= partitionC, t == extension, t == depthExtension:
		return true, false
	}
	return false, false
}

// readH264PictureSet reads on from pic_parameter_set_id (7.3.2.2).
func readH264PictureSet(r *bitReader) *h264PictureSet {
	p := &h264PictureSet{sequence: r.golomb(), cabac: r.flag(), bottomFieldOrder: r.flag()}
	if groups := 1 + r.count(7); groups > 1 {
		switch r.golomb() { // slice_group_map_type
		case 0:
			r.skipGolombs(groups)
		case 2:
			r.skipGolombs(2 * (groups - 1))
		case 3, 4, 5:
			r.flag()
			p.groupChangeRate = 1 + r.count(1<<20)
		case 6:
			r.bits((1 + r.count(r.remaining())) * indexBits(groups))
		}
	}
	p.references = [2]int{1 + r.count(maxReferences-1), 1 + r.count(maxReferences-1)}
	p.weighted = [3]bool{1: r.flag(), 2: r.bits(2) == 1}
	r.skipGolombs(3) // quantizers
	p.deblockingControl = r.flag()
	r.flag()
	p.redundancy = r.flag()
	return p
}

// readHeader reads a slice_header (7.3.3).
func (s *h264Slices) readHeader(r *bitReader, idr, referenced bool) bool {
	const spSlice, siSlice = 3, 4 // Table 7-6
	r.golomb()
	kind, pps := r.count(9)%5, s.pictures[r.golomb()]
	if pps == nil || s.sequences[pps.sequence] == nil {
		return false
	}
	sps, lists := s.sequences[pps.sequence], [...]int{1, 2, 0, 1, 0}[kind]
	if pps.skipPictureID(r, sps, idr); lists > 0 {
		pps.skipReferenceLists(r, lists, sps.ChromaFormatIdc != 0 && !sps.SeparateColourPlaneFlag)
	}
	if referenced {
		skipH264Marking(r, idr)
	}
	if pps.cabac && lists > 0 {
		r.golomb() // cabac_init_idc
	}
	r.golomb() // slice_qp_delta
	if kind == spSlice {
		r.flag()
	}
	if kind == spSlice || kind == siSlice {
		r.golomb()
	}
	if pps.deblockingControl && r.golomb() != 1 {
		r.skipGolombs(2)
	}
	if rate := uint64(pps.groupChangeRate); rate > 0 {
		units := (uint64(sps.PicWidthInMbsMinus1) + 1) * (uint64(sps.PicHeightInMapUnitsMinus1) + 1)
		r.bits(bits.Len64((units + rate - 1) / rate))
	}
	return true
}

// skipPictureID passes over the fields from colour_plane_id to redundant_pic_cnt.
func (p *h264PictureSet) skipPictureID(r *bitReader, sps *h264.SPS, idr bool) {
	if sps.SeparateColourPlaneFlag {
		r.bits(2)
	}
	r.bits(4 + int(min(sps.Log2MaxFrameNumMinus4, 12)))
	field := !sps.FrameMbsOnlyFlag && r.flag()
	if field {
		r.flag()
	}
	if idr {
		r.golomb()
	}
	ordered := true
	switch {
	case sps.PicOrderCntType == 0:
		r.bits(4 + int(min(sps.Log2MaxPicOrderCntLsbMinus4, 12)))
	case sps.PicOrderCntType == 1 && !sps.DeltaPicOrderAlwaysZeroFlag:
		r.golomb()
	default:
		ordered = false
	}
	if ordered && p.bottomFieldOrder && !field {
		r.golomb()
	}
	if p.redundancy {
		r.golomb()
	}
}

// skipReferenceLists passes over the fields from direct_spatial_mv_pred_flag to the end
// of pred_weight_table (7.3.3.1, 7.3.3.2).
func (p *h264PictureSet) skipReferenceLists(r *bitReader, lists int, chroma bool) {
	const endOfModifications = 3
	r.bits(lists - 1)
	references := readActiveReferences(r, p.references, lists)
	for range lists {
		for modified := r.flag(); modified && r.more() && r.count(endOfModifications) != endOfModifications; {
			r.golomb()
		}
	}
	if !p.weighted[lists] {
		return
	}
	if r.golomb(); chroma {
		r.golomb()
	}
	for range references[0] + references[1] {
		if r.flag() {
			r.skipGolombs(2)
		}
		if chroma && r.flag() {
			r.skipGolombs(4)
		}
	}
}

// skipH264Marking passes over dec_ref_pic_marking (7.3.3.3).
func skipH264Marking(r *bitReader, idr bool) {
	operands := [...]int{1: 1, 2: 1, 3: 2, 4: 1, 5: 0, 6: 1}
	if idr {
		r.bits(2)
		return
	}
	for more := r.flag(); more; {
		operation := r.count(len(operands) - 1)
		r.skipGolombs(operands[operation])
		more = operation != 0
	}
}
