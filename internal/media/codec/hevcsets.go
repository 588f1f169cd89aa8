package codec

import (
	"cmp"
	"slices"
)

// An hevcSequenceSet is what slice headers depend on in a sequence parameter set.
type hevcSequenceSet struct {
	chroma, separatePlanes bool
	addressBits, orderBits int
	sampleOffsets          bool
	shortTerm              []hevcReferenceSet
	hasLongTerm            bool
	longTermUsed           []bool
	temporalMotion         bool
}

// An hevcReferenceSet is a short-term reference picture set, in the order of 7.4.8: earlier
// pictures and then later ones, each the nearest first.
type hevcReferenceSet []hevcReference

type hevcReference struct {
	delta int  // in picture order
	used  bool // by the current picture
}

// readHEVCSequenceSet reads on from sps_seq_parameter_set_id (7.3.2.2), given the number of
// sub-layers. It returns nil if the set is damaged.
func readHEVCSequenceSet(r *bitReader, subLayers int) *hevcSequenceSet {
	const maxSide, maxShortTerm, maxLongTerm = 1 << 15, 64, 32
	s, format := new(hevcSequenceSet), r.golomb()
	s.separatePlanes = format == 3 && r.flag()
	s.chroma = format != 0 && !s.separatePlanes
	width, height := r.count(maxSide), r.count(maxSide)
	if r.flag() {
		r.skipGolombs(4) // the conformance window
	}
	r.skipGolombs(2) // bit depths
	s.orderBits = 4 + r.count(12)
	if !r.flag() {
		subLayers = 1
	}
	r.skipGolombs(3 * subLayers)
	block := 8 << (r.count(3) + r.count(3))
	s.addressBits = indexBits((width + block - 1) / block * ((height + block - 1) / block))
	r.skipGolombs(4) // transform sizes and depths
	if r.optional(1) == 1 {
		skipHEVCScalingLists(r)
	}
	r.flag()
	s.sampleOffsets = r.flag()
	if pcm := r.flag(); pcm {
		r.bits(8)
		r.skipGolombs(2)
		r.flag()
	}
	for range r.count(maxShortTerm) {
		s.shortTerm = append(s.shortTerm, s.readReferenceSet(r, false))
	}
	if s.hasLongTerm = r.flag(); s.hasLongTerm {
		for range r.count(maxLongTerm) {
			r.bits(s.orderBits)
			s.longTermUsed = append(s.longTermUsed, r.flag())
		}
	}
	if r.remaining() == 0 {
		return nil
	}
	s.temporalMotion = r.flag()
	return s
}

// skipHEVCScalingLists passes over scaling_list_data (7.3.4).
func skipHEVCScalingLists(r *bitReader) {
	for _, size := range [...]struct{ matrices, codes int }{{6, 16}, {6, 64}, {6, 65}, {2, 65}} {
		for range size.matrices {
			if r.flag() {
				r.skipGolombs(size.codes)
			} else {
				r.golomb()
			}
		}
	}
}

// readReferenceSet reads the st_ref_pic_set (7.3.7) that follows those of the sequence.
func (s *hevcSequenceSet) readReferenceSet(r *bitReader, inSlice bool) (set hevcReferenceSet) {
	const maxPictures, maxDelta = 16, 1 << 15
	if n := len(s.shortTerm); n > 0 && r.flag() {
		from := n - 1
		if inSlice {
			from -= r.count(n - 1)
		}
		sign := 1 - 2*int(r.bits(1))
		return s.shortTerm[from].predict(r, sign*(1+r.count(maxDelta)))
	}
	for side, n := range [2]int{r.count(maxPictures), r.count(maxPictures)} {
		delta := 0
		for range n {
			delta += (2*side - 1) * (1 + r.count(maxDelta))
			set = append(set, hevcReference{delta, r.flag()})
		}
	}
	return set
}

// predict reads which pictures of a set, and whether its own, make up the set of a picture
// that lies some way from its own.
func (from hevcReferenceSet) predict(r *bitReader, shift int) (set hevcReferenceSet) {
	for _, old := range append(slices.Clip(from), hevcReference{}) {
		used := r.flag()
		if kept := used || r.flag(); kept && old.delta+shift != 0 {
			set = append(set, hevcReference{old.delta + shift, used})
		}
	}
	slices.SortFunc(set, func(a, b hevcReference) int {
		if a.delta < 0 && b.delta < 0 {
			a, b = b, a
		}
		return cmp.Compare(a.delta, b.delta)
	})
	return set
}

// An hevcPictureSet is what slice headers depend on in a picture parameter set.
type hevcPictureSet struct {
	sequence                         uint32
	dependentSlices, outputFlag      bool
	extraBits                        int
	cabacInit                        bool
	references                       [2]int
	chromaOffsets, chromaOffsetLists bool
	weighted                         [3]bool // by the number of reference lists
	entryPoints, filterAcrossSlices  bool
	deblockingOverride, noDeblocking bool
	listModification, extension      bool
}

// readHEVCPictureSet reads on from pps_pic_parameter_set_id (7.3.2.3). It returns nil for
// screen content coding.
func readHEVCPictureSet(r *bitReader) *hevcPictureSet {
	const maxTiles, rangeExtension, screenExtension = 64, 0x80, 0x10
	p := &hevcPictureSet{sequence: r.golomb(), dependentSlices: r.flag(), outputFlag: r.flag(), extraBits: int(r.bits(3))}
	r.flag()
	p.cabacInit = r.flag()
	p.references = [2]int{1 + r.count(maxReferences-1), 1 + r.count(maxReferences-1)}
	r.golomb() // init_qp_minus26
	r.flag()
	transformSkip := r.flag()
	r.skipGolombs(int(r.bits(1)) + 2) // quantizers
	p.chromaOffsets = r.flag()
	p.weighted = [3]bool{1: r.flag(), 2: r.flag()}
	r.flag()
	tiles, wavefronts := r.flag(), r.flag()
	if p.entryPoints = tiles || wavefronts; tiles {
		if borders, uniform := r.count(maxTiles)+r.count(maxTiles), r.flag(); !uniform {
			r.skipGolombs(borders)
		}
		r.flag()
	}
	p.filterAcrossSlices = r.flag()
	if r.flag() {
		if p.deblockingOverride, p.noDeblocking = r.flag(), r.flag(); !p.noDeblocking {
			r.skipGolombs(2)
		}
	}
	if r.flag() {
		skipHEVCScalingLists(r)
	}
	p.listModification = r.flag()
	r.golomb()
	p.extension = r.flag()

	switch extensions := r.optional(8); {
	case extensions&screenExtension != 0:
		return nil
	case extensions&rangeExtension != 0:
		if transformSkip {
			r.golomb()
		}
		r.flag()
		p.chromaOffsetLists = r.flag()
	}
	return p
}
