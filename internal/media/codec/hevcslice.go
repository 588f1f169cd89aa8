package codec

import "math/bits"

// hevcSlices reads whole slice segment headers of HEVC.
type hevcSlices struct {
	sequences map[uint32]*hevcSequenceSet
	pictures  map[uint32]*hevcPictureSet
}

func newHEVCSlices() *hevcSlices {
	return &hevcSlices{map[uint32]*hevcSequenceSet{}, map[uint32]*hevcPictureSet{}}
}

func (s *hevcSlices) read(unit []byte, r *bitReader) (slice, ok bool) {
	r.bits(16)
	switch t := hevcType(unit); {
	case t == hevcSPS:
		readProfileTierLevel(r)
		id := uint32(r.count(15))
		s.sequences[id] = readHEVCSequenceSet(r, 1+int(unit[2]>>1&7))
	case t == hevcPPS:
		id := uint32(r.count(63))
		s.pictures[id] = readHEVCPictureSet(r)
	case t <= hevcLastIRAP:
		return true, s.readHeader(r, t)
	}
	return len(unit) > 0 && unit[0]>>1 < hevcVPS, false // of another layer, or of a reserved type
}

// readHeader reads a slice_segment_header (7.3.6.1).
func (s *hevcSlices) readHeader(r *bitReader, unitType byte) bool {
	const idrWithLeading, idr, maxExtension = 19, 20, 256
	first := r.flag()
	if unitType >= hevcFirstIRAP {
		r.flag()
	}
	pps := s.pictures[r.golomb()]
	if pps == nil || s.sequences[pps.sequence] == nil {
		return false
	}
	h := hevcSlice{bitReader: r, sps: s.sequences[pps.sequence], pps: pps}
	dependent := !first && pps.dependentSlices && r.flag()
	if !first {
		r.bits(h.sps.addressBits)
	}
	if !dependent {
		h.skipIndependentFields(unitType == idr || unitType == idrWithLeading)
	}
	if pps.entryPoints {
		if n := r.count(r.remaining()); n > 0 {
			r.bits(min(n*(1+r.count(31)), r.remaining()))
		}
	}
	if pps.extension {
		r.bits(8 * r.count(maxExtension))
	}
	return r.flag() && r.bits(r.left) == 0 // byte_alignment
}

// An hevcSlice is a slice header that is being read.
type hevcSlice struct {
	*bitReader
	sps *hevcSequenceSet
	pps *hevcPictureSet

	usedPictures   int // NumPicTotalCurr
	temporalMotion bool
}

// skipIndependentFields passes over what a dependent slice segment leaves out.
func (h *hevcSlice) skipIndependentFields(idr bool) {
	h.bits(h.pps.extraBits)
	lists := 2 - h.count(2) // slice_type
	if h.pps.outputFlag {
		h.flag()
	}
	if h.sps.separatePlanes {
		h.bits(2)
	}
	if !idr {
		h.bits(h.sps.orderBits)
		h.readShortTerm()
		h.readLongTerm()
		h.temporalMotion = h.sps.temporalMotion && h.flag()
	}
	lumaOffsets := h.sps.sampleOffsets && h.flag()
	chromaOffsets := h.sps.sampleOffsets && h.sps.chroma && h.flag()
	if lists > 0 {
		h.skipReferenceLists(lists)
	}
	if h.golomb(); h.pps.chromaOffsets { // slice_qp_delta, and those of chroma
		h.skipGolombs(2)
	}
	if h.pps.chromaOffsetLists {
		h.flag()
	}
	noDeblocking := h.pps.noDeblocking
	if h.pps.deblockingOverride && h.flag() {
		if noDeblocking = h.flag(); !noDeblocking {
			h.skipGolombs(2)
		}
	}
	if h.pps.filterAcrossSlices && (lumaOffsets || chromaOffsets || !noDeblocking) {
		h.flag()
	}
}

func (h *hevcSlice) readShortTerm() {
	var set hevcReferenceSet
	if sets := h.sps.shortTerm; !h.flag() {
		set = h.sps.readReferenceSet(h.bitReader, true)
	} else if i := int(h.bits(indexBits(len(sets)))); i < len(sets) {
		set = sets[i]
	}
	for _, picture := range set {
		if picture.used {
			h.usedPictures++
		}
	}
}

func (h *hevcSlice) readLongTerm() {
	if !h.sps.hasLongTerm {
		return
	}
	known, listed := h.sps.longTermUsed, 0
	if len(known) > 0 {
		listed = h.count(len(known))
	}
	for n := range listed + h.count(maxReferences) {
		var used bool
		if n < listed {
			i := int(h.bits(indexBits(len(known))))
			used = i < len(known) && known[i]
		} else {
			h.bits(h.sps.orderBits)
			used = h.flag()
		}
		if used {
			h.usedPictures++
		}
		h.skipGolombs(int(h.bits(1))) // delta_poc_msb_cycle_lt
	}
}

// skipReferenceLists passes over the fields that only P and B slices have.
func (h *hevcSlice) skipReferenceLists(lists int) {
	references := readActiveReferences(h.bitReader, h.pps.references, lists)
	if h.pps.listModification && h.usedPictures > 1 {
		for _, n := range references[:lists] {
			h.optional(n * indexBits(h.usedPictures))
		}
	}
	if h.bits(lists - 1); h.pps.cabacInit { // mvd_l1_zero_flag, cabac_init_flag
		h.flag()
	}
	if h.temporalMotion {
		collocated := references[0]
		if lists == 2 && !h.flag() {
			collocated = references[1]
		}
		if collocated > 1 {
			h.golomb()
		}
	}
	if h.pps.weighted[lists] {
		h.skipWeights(references)
	}
	h.golomb() // five_minus_max_num_merge_cand
}

// skipWeights passes over pred_weight_table (7.3.6.3).
func (h *hevcSlice) skipWeights(references [2]int) {
	if h.golomb(); h.sps.chroma {
		h.golomb()
	}
	for _, n := range references {
		codes := 2 * bits.OnesCount32(h.bits(n))
		if h.sps.chroma {
			codes += 4 * bits.OnesCount32(h.bits(n))
		}
		h.skipGolombs(codes)
	}
}
