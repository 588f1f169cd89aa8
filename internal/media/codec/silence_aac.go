package codec

// Syntactic elements of a raw_data_block (ISO/IEC 14496-3, Table 4.85).
const (
	aacSCE  = 0 // a single channel
	aacCPE  = 1 // a channel pair
	aacLFE  = 3
	aacFill = 6
	aacEnd  = 7
)

// aacElementOrder is by channelConfiguration (Table 1.19).
var aacElementOrder = map[uint32][]int{
	1:  {aacSCE},
	2:  {aacCPE},
	3:  {aacSCE, aacCPE},
	4:  {aacSCE, aacCPE, aacSCE},
	5:  {aacSCE, aacCPE, aacCPE},
	6:  {aacSCE, aacCPE, aacCPE, aacLFE},
	7:  {aacSCE, aacCPE, aacCPE, aacCPE, aacLFE},
	11: {aacSCE, aacCPE, aacCPE, aacSCE, aacLFE},
	12: {aacSCE, aacCPE, aacCPE, aacCPE, aacLFE},
	13: {aacSCE, aacCPE, aacCPE, aacCPE, aacCPE, aacSCE, aacLFE, aacLFE, aacSCE, aacCPE, aacCPE, aacSCE, aacCPE, aacSCE, aacSCE, aacCPE},
	14: {aacSCE, aacCPE, aacCPE, aacLFE, aacCPE},
}

// An aacElement is a channel element that each frame of a stream has.
type aacElement struct{ id, tag int }

// silentAAC makes a raw_data_block for an AudioSpecificConfig (Tables 1.15 and 4.1).
// With sbr, the stream has spectral band replication even if that does not say so.
func silentAAC(record []byte, sbr bool) ([]byte, Time) {
	r := &bitReader{rest: record, raw: true}
	object, rate, layout := r.bits(5), readAACRate(r), r.bits(4)
	if object == aacBandReplication || object == aacParametricStereo {
		readAACRate(r)
		object, sbr = r.bits(5), true
	}
	if object < aacMain || object > aacLongTerm || rate == 0 || r.remaining() < 3 {
		return nil, 0
	}
	samples := aacFrameSamples
	if r.flag() {
		samples = 960
	}
	if dependsOnCoreCoder := r.flag(); dependsOnCoreCoder {
		r.bits(14)
	}
	r.flag() // extensionFlag

	elements := standardElements(layout)
	if layout == 0 {
		elements = readProgramElements(r)
	}
	if len(elements) == 0 {
		return nil, 0
	}
	var w bitWriter
	for _, e := range elements {
		e.writeSilence(&w)
		if sbr && e.id != aacLFE {
			writeSilentSBR(&w)
		}
	}
	w.put(aacEnd, 3)
	return w.bytes, soundDuration(samples, rate)
}

// standardElements numbers the elements of a channelConfiguration, each kind from zero.
func standardElements(layout uint32) (elements []aacElement) {
	var count [aacLFE + 1]int
	for _, id := range aacElementOrder[layout] {
		elements = append(elements, aacElement{id, count[id]})
		count[id]++
	}
	return elements
}

// readProgramElements reads the channel elements that a program_config_element
// lists (Table 4.2), or none if it is cut short.
func readProgramElements(r *bitReader) (elements []aacElement) {
	r.bits(10) // its tag, object type and sample rate
	fullRange, lowFrequency := int(r.bits(4)+r.bits(4)+r.bits(4)), int(r.bits(2))
	r.bits(7) // how many data and coupling elements there are
	for _, mixdown := range []int{4, 4, 3} {
		if r.flag() {
			r.bits(mixdown)
		}
	}
	if r.remaining() < 5*fullRange+4*lowFrequency {
		return nil
	}
	for range fullRange {
		elements = append(elements, aacElement{id: int(r.bits(1)), tag: int(r.bits(4))}) // is_cpe is the id
	}
	for range lowFrequency {
		elements = append(elements, aacElement{id: aacLFE, tag: int(r.bits(4))})
	}
	return elements
}

// writeSilence writes the element with no scale factor bands (Tables 4.4, 4.5 and 4.50).
func (e aacElement) writeSilence(w *bitWriter) {
	w.put(e.id, 3)
	w.put(e.tag, 4)
	channels := 1
	if e.id == aacCPE {
		channels = 2
		w.put(0, 1) // common_window
	}
	for range channels {
		w.put(100, 8) // global_gain
		w.put(0, 11)  // ics_info: one long window, a max_sfb of zero, no prediction
		w.put(0, 3)   // no pulse, TNS or gain control data
	}
}

// writeSilentSBR writes a fill element with sbr_extension_data (Tables 4.11 and 4.62).
// Without one, a decoder takes the frame for damaged and drops the high band until
// the next SBR header.
//
// A header of its own would replace the stream's, so the data has to hold for any
// number of bands. Zeros do: they code one envelope of the least energy, each band
// like the one below, and those left over are fill bits.
func writeSilentSBR(w *bitWriter) {
	const size, escape, sbrData = 24, 15, 13 // the size is enough for two channels with the most bands
	w.put(aacFill, 3)
	w.put(escape, 4)
	w.put(size-escape+1, 8)
	w.put(sbrData, 4)
	w.put(0, 8*size-4)
}
