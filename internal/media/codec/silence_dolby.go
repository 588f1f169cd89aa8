package codec

import (
	"encoding/binary"
	"slices"

	"github.com/bluenviron/mediacommon/v2/pkg/codecs/ac3"
)

// Silence in AC-3 and E-AC-3 rests on one rule of ETSI TS 102 366: where every SNR
// offset is zero, no mantissa gets any bits. With dither off, they all decode as zero.
// Sections and field names below are that standard's.

const (
	dolbySyncWord    = 0x0B77
	dolbyFrameBlocks = 6
	dolbyDualMono    = 0 // acmod
	dolbyStereo      = 2
)

// A silentSubstream is what the syntax of a silent frame depends on.
type silentSubstream struct {
	fscod, acmod, lfeon int
	// Only E-AC-3 has these.
	id, blocks int
	chanmap    int // zero unless the substream is dependent
}

// channels counts the full-bandwidth channels.
func (s *silentSubstream) channels() int { return [...]int{2, 1, 2, 3, 3, 4, 4, 5}[s.acmod] }

// programs is how many times a frame has the fields of level and compression.
func (s *silentSubstream) programs() int {
	if s.acmod == dolbyDualMono {
		return 2
	}
	return 1
}

// silentAC3 makes a frame of the stream's own bitrate, for the content of a dac3 box (F.4).
func silentAC3(record []byte) ([]byte, Time) {
	if len(record) < 3 {
		return nil, 0
	}
	r := bitReader{rest: record, raw: true}
	fscod, bsid, bsmod := int(r.bits(2)), int(r.bits(5)), int(r.bits(3))
	s := silentSubstream{fscod: fscod, acmod: int(r.bits(3)), lfeon: int(r.bits(1))}

	var w bitWriter
	w.put(dolbySyncWord, 16)
	w.put(0, 16) // crc1
	w.put(fscod, 2)
	w.put(int(r.bits(5))<<1, 6) // frmsizecod
	var info ac3.SyncInfo
	if info.Unmarshal(w.bytes) != nil || bsid > 8 {
		return nil, 0
	}
	w.put(bsid, 5)
	w.put(bsmod, 3)
	s.writeAC3Info(&w)
	for block := range dolbyFrameBlocks {
		s.writeAC3Block(&w, block == 0)
	}

	frame := make([]byte, info.FrameSize())
	copy(frame, w.bytes)
	words := len(frame) / 2
	binary.BigEndian.PutUint16(frame[2:], leadingCRC(frame[4:2*(words/2+words/8)]))
	return sealDolbyFrame(frame), soundDuration(dolbyFrameBlocks*dolbyBlockSamples, info.SampleRate())
}

// writeAC3Info writes bsi from acmod on (4.3.2).
func (s *silentSubstream) writeAC3Info(w *bitWriter) {
	w.put(s.acmod, 3)
	if s.acmod&1 != 0 && s.acmod != 1 {
		w.put(0, 2) // cmixlev
	}
	if s.acmod&4 != 0 || s.acmod == dolbyStereo {
		w.put(0, 2) // surmixlev or dsurmod
	}
	w.put(s.lfeon, 1)
	for range s.programs() {
		w.put(31, 5) // dialnorm
		w.put(0, 3)  // compre, langcode, audprodie
	}
	w.put(0, 5) // copyrightb, origbs, timecod1e, timecod2e, addbsie
}

// writeAC3Block writes audblk (4.3.3). Blocks after the first reuse all that it says.
func (s *silentSubstream) writeAC3Block(w *bitWriter, first bool) {
	w.put(0, 2*s.channels()+s.programs()) // blksw, dithflag, dynrnge
	if !first {
		w.put(0, 1) // cplstre
		if s.acmod == dolbyStereo {
			w.put(0, 1) // rematstr
		}
		w.put(0, 2*s.channels()+s.lfeon) // chexpstr, lfeexpstr
		w.put(0, 4)                      // baie, snroffste, deltbaie, skiple
		return
	}
	w.put(0b10, 2) // cplstre, cplinu
	if s.acmod == dolbyStereo {
		w.put(0b1_0000, 5) // rematstr, rematflg
	}
	w.put(-1, 2*s.channels()+s.lfeon) // chexpstr is D45, and lfeexpstr D15
	s.writeExponents(w)
	w.put(0b1_10_01_01_10_111, 12)       // baie, and the default parameters
	w.put(1, 1)                          // snroffste
	w.put(0, 6+7*(s.channels()+s.lfeon)) // csnroffst, and each fsnroffst and fgaincod
	w.put(0, 2)                          // deltbaie, skiple
}

// writeExponents writes the least bandwidth, and a flat spectrum, for each channel.
func (s *silentSubstream) writeExponents(w *bitWriter) {
	flat := func(groups int) {
		w.put(15, 4)
		for range groups {
			w.put(25*2+5*2+2, 7) // three differences of zero (6.1.2)
		}
	}
	w.put(0, 6*s.channels()) // chbwcod
	for range s.channels() {
		flat(6)
		w.put(0, 2) // gainrng
	}
	if s.lfeon != 0 {
		flat(2)
	}
}

// eac3Blocks is by numblkscod.
var eac3Blocks = []int{1, 2, 3, dolbyFrameBlocks}

// silentEAC3 makes a frame for each substream that the content of a dec3 box lists (F.6).
// They last as long as the stream's own frames, if those are shorter than six blocks.
func silentEAC3(record []byte, frameDuration Time) (frames []byte, duration Time) {
	r := bitReader{rest: record, raw: true}
	r.bits(13) // data_rate
	for id := range 1 + int(r.bits(3)) {
		if r.remaining() < 24 {
			return nil, 0
		}
		s := silentSubstream{id: id, fscod: int(r.bits(2)), blocks: dolbyFrameBlocks}
		r.bits(10) // bsid, asvc, bsmod
		s.acmod, s.lfeon = int(r.bits(3)), int(r.bits(1))
		r.bits(3)

		rate := [...]int{48000, 44100, 32000, 0}[s.fscod]
		if rate == 0 {
			return nil, 0
		}
		block := soundDuration(dolbyBlockSamples, rate)
		if n := int(frameDuration / block); slices.Contains(eac3Blocks, n) {
			s.blocks = n
		}
		frames, duration = append(frames, s.eac3Frame()...), Time(s.blocks)*block

		if dependents := r.bits(4); dependents == 0 {
			r.bits(1)
		} else if locations := int(r.bits(9)); locations != 0 {
			extension, ok := s.dependent(locations)
			if !ok {
				return nil, 0
			}
			frames = append(frames, extension.eac3Frame()...)
		}
	}
	return frames, duration
}

// dependent returns a substream that adds the channels of a chan_loc to s, if one can hold them.
func (s *silentSubstream) dependent(locations int) (_ silentSubstream, ok bool) {
	const secondLFE = 8
	d := silentSubstream{fscod: s.fscod, blocks: s.blocks, lfeon: locations >> secondLFE}
	d.chanmap = d.lfeon << 1
	channels := 0
	for bit, n := range [secondLFE]int{2, 2, 1, 1, 2, 2, 2, 1} { // from Lc and Rc to Cvh, which chanmap has in reverse
		if locations>>bit&1 != 0 {
			d.chanmap |= 1 << (10 - bit)
			channels += n
		}
	}
	if channels < 1 || channels > 5 {
		return d, false
	}
	d.acmod = [...]int{1: 1, 2, 3, 6, 7}[channels]
	return d, true
}

// eac3Frame makes a syncframe (E.1.2).
func (s *silentSubstream) eac3Frame() []byte {
	const size, bsid = 128, 16 // room for 5.1 channels
	independent := 1
	if s.chanmap != 0 {
		independent = 0
	}
	var w bitWriter
	w.put(dolbySyncWord, 16)
	w.put(1-independent, 2) // strmtyp
	w.put(s.id, 3)
	w.put(size/2-1, 11)
	w.put(s.fscod, 2)
	w.put(slices.Index(eac3Blocks, s.blocks), 2)
	w.put(s.acmod, 3)
	w.put(s.lfeon, 1)
	w.put(bsid, 5)
	for range s.programs() {
		w.put(31<<1, 6) // dialnorm, compre
	}
	if s.chanmap != 0 {
		w.put(1<<16|s.chanmap, 17) // chanmape
	}
	w.put(0, 2) // mixmdate, infomdate
	if s.blocks != dolbyFrameBlocks {
		w.put(0, independent) // convsync
	}
	w.put(0, 1) // addbsie

	s.writeEAC3Strategies(&w, independent)
	for block := range s.blocks {
		w.put(0, s.channels()+s.programs()+1) // dithflag, dynrnge, and spxinu or spxstre
		switch {
		case s.acmod == dolbyStereo && block == 0:
			w.put(0, 4) // rematflg
		case s.acmod == dolbyStereo:
			w.put(0, 1) // rematstr
		}
		if block == 0 {
			s.writeExponents(&w)
		}
		w.put(0, independent) // convsnroffste
	}
	frame := make([]byte, size)
	copy(frame, w.bytes)
	return sealDolbyFrame(frame)
}

// writeEAC3Strategies writes audfrm (E.1.2.3). independent is 1 or 0, the width of
// the flags that only an independent substream has.
func (s *silentSubstream) writeEAC3Strategies(w *bitWriter, independent int) {
	if s.blocks == dolbyFrameBlocks {
		w.put(0b10, 2) // expstre, ahte
	}
	w.put(0b00_0_0_1_00000, 10) // of snroffststr and the flags from transproce to spxattene, only dithflage
	if s.acmod > 1 {
		w.put(0, s.blocks) // cplinu, cplstre
	}
	w.put(-1, 2*s.channels()) // chexpstr is D45 in the first block, and reuse in the rest
	w.put(0, 2*s.channels()*(s.blocks-1))
	w.put(1<<(s.blocks-1), s.lfeon*s.blocks) // lfeexpstr
	if s.blocks == dolbyFrameBlocks {
		w.put(0, independent*5*s.channels()) // convexpstr
	} else {
		w.put(0, independent) // convexpstre
	}
	w.put(0, 10) // frmcsnroffst, frmfsnroffst
	if s.blocks > 1 {
		w.put(0, 1) // blkstrtinfoe
	}
}

// sealDolbyFrame sets crc2, which ends a frame and covers all but its sync word.
func sealDolbyFrame(frame []byte) []byte {
	end := len(frame) - 2
	binary.BigEndian.PutUint16(frame[end:], uint16(checksum(frame[2:end], crc16Polynomial, 16)))
	return frame
}

// leadingCRC returns the word to put before b for the CRC of both to be zero, as crc1
// is (6.10.1). It runs the CRC's register backwards.
func leadingCRC(b []byte) uint16 {
	sum := 0
	for _, v := range slices.Backward(b) {
		sum ^= int(v)
		for range 8 {
			if sum&1 != 0 {
				sum ^= crc16Polynomial
			}
			sum >>= 1
		}
	}
	return uint16(sum)
}
