package codec

import "math/bits"

// dolbyChannels counts the full-bandwidth channels, by acmod (ETSI TS 102 366, Table 4.3).
var dolbyChannels = [...]int{2, 1, 2, 3, 3, 4, 4, 5}

// A dolbyInfo is what a dac3 or dec3 box needs of a syncframe's bit stream information.
type dolbyInfo struct {
	fscod, bsid, bsmod, acmod, lfeon int
	bitrateCode                      int // of AC-3
	// The rest are of E-AC-3.
	dependent  bool
	id         int
	chanmap    int
	complexity int // of Atmos (ETSI TS 103 420, 8.3); zero without it
}

// readDolbyInfo reads 4.3.2 or E.1.2.2.
func readDolbyInfo(frame []byte) (s dolbyInfo) {
	r := &bitReader{rest: frame[2:], raw: true}
	field := func(n int) int { return int(r.bits(n)) }
	if !enhanced(frame) {
		field(16) // crc1
		s.fscod, s.bitrateCode, s.bsid, s.bsmod, s.acmod = field(2), field(6)>>1, field(5), field(3), field(3)
		field([...]int{0, 0, 2, 2, 2, 4, 2, 4}[s.acmod]) // mixing levels and the surround mode
		s.lfeon = field(1)
		return s
	}

	const independent, dependent, converted = 0, 1, 2 // strmtyp
	kind := field(2)
	s.dependent, s.id = kind == dependent, field(3)
	field(11) // frmsiz
	s.fscod = field(2)
	blocks := eac3Blocks[field(2)]
	if s.halfRate() {
		blocks = dolbyFrameBlocks
	}
	s.acmod, s.lfeon, s.bsid = field(3), field(1), field(5)
	for range s.programs() {
		field(5)      // dialnorm
		r.optional(8) // compr
	}
	if s.dependent {
		s.chanmap = int(r.optional(16))
		return s
	}
	if r.flag() {
		s.skipMixingMetadata(r, kind == independent, blocks)
	}
	if r.flag() {
		s.readInformationalMetadata(r)
	}
	switch {
	case kind == independent && blocks < dolbyFrameBlocks:
		field(1) // convsync
	case kind == converted && (blocks == dolbyFrameBlocks || r.flag()):
		field(6) // frmsizecod
	}
	if r.flag() && field(6) >= 1 && field(8)&1 == 1 { // addbsi, with flag_ec3_extension_type_a
		s.complexity = field(8)
	}
	return s
}

func (s *dolbyInfo) halfRate() bool { return s.fscod == 3 }

// programs is how many times a frame has the fields of level and compression.
func (s *dolbyInfo) programs() int {
	if s.acmod == dolbyDualMono {
		return 2
	}
	return 1
}

func (s *dolbyInfo) skipMixingMetadata(r *bitReader, independent bool, blocks int) {
	r.bits([...]int{0, 0, 0, 8, 8, 14, 8, 14}[s.acmod]) // the mode and levels of a downmix
	if s.lfeon == 1 {
		r.optional(5)
	}
	if !independent {
		return
	}
	for range s.programs() + 1 {
		r.optional(6) // the scale of each program, and of an external one
	}
	if mixdef := r.bits(2); mixdef == 3 {
		r.bits(8 * int(2+r.bits(5)))
	} else {
		r.bits([...]int{0, 5, 12}[mixdef])
	}
	if s.acmod < dolbyStereo {
		for range s.programs() {
			r.optional(14) // panning
		}
	}
	switch configured := r.flag(); {
	case configured && blocks == 1:
		r.bits(5)
	case configured:
		for range blocks {
			r.optional(5)
		}
	}
}

func (s *dolbyInfo) readInformationalMetadata(r *bitReader) {
	s.bsmod = int(r.bits(3))
	r.bits(2 + [...]int{0, 0, 4, 0, 0, 0, 2, 2}[s.acmod]) // copyright, and surround modes
	for range s.programs() {
		r.optional(8) // how it was produced
	}
	if !s.halfRate() {
		r.flag() // sourcefscod
	}
}

// A dolbyProgram is an independent substream, with what its dependent ones add.
type dolbyProgram struct {
	dolbyInfo
	dependents int
	locations  int // chan_loc (Table F.6.1)
}

func (p *dolbyProgram) add(dependent dolbyInfo) {
	// chanmap (Table E.1.4) counts from the top bit. It has the five main channels
	// first, and one pair that chan_loc lacks before the second LFE.
	located := int(bits.Reverse16(uint16(dependent.chanmap))) >> 5
	p.dependents, p.locations = min(p.dependents+1, 8), p.locations|located&0xFF|located>>1&0x100
}

func (p *dolbyProgram) channels() int {
	const pairs = 0b0_0111_0011
	return dolbyChannels[p.acmod] + p.lfeon + bits.OnesCount(uint(p.locations)) + bits.OnesCount(uint(p.locations&pairs))
}

// A dolbyLayout is the substreams that cover one stretch of sound.
type dolbyLayout struct {
	programs [8]dolbyProgram
	count    int
	size     int // in bytes
	duration Time
	enhanced bool
}

// readDolbyLayout reads syncframes until the first substream comes again.
func readDolbyLayout(b []byte) (l dolbyLayout) {
	l.duration = parseDolby(b).duration
	for len(b) >= audioHeader {
		f := parseDolby(b)
		if f.size == 0 || l.count > 0 && !f.dependent {
			break
		}
		switch s := readDolbyInfo(b); {
		case s.dependent && l.count > 0:
			l.programs[l.count-1].add(s)
		case l.count < len(l.programs):
			l.programs[l.count].dolbyInfo = s
			l.count++
		}
		l.size, l.enhanced = l.size+f.size, l.enhanced || enhanced(b)
		b = b[min(f.size, len(b)):]
	}
	return l
}

// record writes the content of a dac3 box (F.4) or a dec3 box (F.6).
func (l *dolbyLayout) record() string {
	var w bitWriter
	first := &l.programs[0]
	if !l.enhanced {
		w.put(first.fscod<<5|first.bsid, 7)
		w.put(first.bsmod<<4|first.acmod<<1|first.lfeon, 7)
		w.put(first.bitrateCode, 5)
		return string(w.bytes)
	}
	kilobits := int(8 * Time(l.size) * Second / l.duration / 1000)
	w.put(min(kilobits, 1<<13-1), 13)
	w.put(l.count-1, 3)
	for _, p := range l.programs[:l.count] {
		w.put(p.fscod<<6|p.bsid<<1, 8)
		w.put(p.bsmod<<4|p.acmod<<1|p.lfeon, 8)
		if w.put(p.dependents, 7); p.dependents > 0 {
			w.put(p.locations, 9)
		} else {
			w.put(0, 1)
		}
	}
	if first.complexity > 0 {
		w.put(1<<8|first.complexity, 16)
	}
	return string(w.bytes)
}

// agrees reports whether a container's record has the stream's codec, rate and channels.
func (l *dolbyLayout) agrees(record string) bool {
	own := l.record()
	if !l.enhanced {
		return len(record) == len(own) && record[0]>>6 == own[0]>>6 && record[1]&0x3C == own[1]&0x3C
	}
	const maxRecord = 64
	return len(record) >= len(own) && len(record) <= maxRecord && record[1]&7 == own[1]&7 &&
		record[2]>>6 == own[2]>>6 && record[3]&0x0F == own[3]&0x0F && record[4] == own[4]
}

// A dolbyTracker follows the channels and the rate of AC-3 and E-AC-3.
type dolbyTracker struct {
	last    dolbyShape
	current *Config
}

// A dolbyShape is the part of a layout that a decoder cannot follow a change in.
type dolbyShape struct {
	acmod, lfeon, locations int
	duration                Time
	enhanced                bool
}

func newDolbyTracker() configTracker { return new(dolbyTracker) }

func (t *dolbyTracker) config(frame []byte) *Config {
	l := readDolbyLayout(frame)
	p := &l.programs[0]
	shape := dolbyShape{p.acmod, p.lfeon, p.locations, l.duration, l.enhanced}
	if shape == t.last || p.dependent || p.id != 0 {
		return t.current
	}
	c := &Config{Codec: AC3, Record: l.record(), FrameDuration: l.duration}
	c.Format = Format{Name: string(AC3), RFC6381: "ac-3", SampleRate: dolbyRate(frame), Channels: p.channels()}
	if l.enhanced {
		c.Codec, c.Name, c.RFC6381 = EAC3, string(EAC3), "ec-3"
	}
	t.last, t.current = shape, c
	return c
}
