package codec

import "slices"

// Audio object types (ISO/IEC 14496-3, Table 1.17).
const (
	aacMain             = 1
	aacLowComplexity    = 2
	aacLongTerm         = 4
	aacBandReplication  = 5
	aacParametricStereo = 29
)

// An adtsConfig is what ADTS needs of an AudioSpecificConfig. It has a byte
// each for the object type, the index of the sample rate and the channel
// configuration. If that is zero, the element that gives the layout follows.
type adtsConfig string

const adtsConfigSize = 3

func (c adtsConfig) rate() int      { return aacRates[c[1]] }
func (c adtsConfig) layout() string { return string(c[adtsConfigSize:]) }

// appendHeader appends what goes before a frame of n bytes.
func (c adtsConfig) appendHeader(dst []byte, n int) []byte {
	object, rate, channels, size := c[0], c[1], c[2], adtsHeader+len(c.layout())+n
	dst = append(dst, 0xFF, 0xF1, (object-1)<<6|rate<<2|channels>>2, channels<<6|byte(size>>11), byte(size>>3), byte(size<<5)|0x1F, 0xFC)
	return append(dst, c.layout()...)
}

// readAudioSpecificConfig reads Table 1.15. It returns "" if ADTS cannot hold
// the stream. There, decoders find spectral band replication for themselves.
func readAudioSpecificConfig(r *bitReader) adtsConfig {
	readRate := func() byte {
		if i := r.bits(4); i != 0x0F {
			return byte(i)
		}
		return byte(slices.Index(aacRates, int(r.bits(24))))
	}
	start := r.remaining()
	object, rate, channels := byte(r.bits(5)), readRate(), byte(r.bits(4))
	if object == aacBandReplication || object == aacParametricStereo {
		readRate()
		object = byte(r.bits(5))
	}
	plain := r.bits(3) == 0 // 1024 samples a frame, no core coder, no extension
	if !plain || object < aacMain || object > aacLongTerm || int(rate) >= len(aacRates) || int(channels) >= len(aacChannels) {
		return ""
	}
	config := []byte{object, rate, channels}
	if channels == 0 {
		config = appendProgramConfig(config, r, start)
	}
	return adtsConfig(config)
}

// appendProgramConfig appends a program_config_element (Table 4.2) as it opens
// a frame, without its comment. In r, bytes align with where start bits remained.
func appendProgramConfig(dst []byte, r *bitReader, start int) []byte {
	free := 0 // bits of the last byte
	put := func(v uint32, n int) {
		for n--; n >= 0; n-- {
			if free == 0 {
				dst, free = append(dst, 0), 8
			}
			free--
			dst[len(dst)-1] |= byte(v>>n&1) << free
		}
	}
	move := func(n int) int {
		v := r.bits(n)
		put(v, n)
		return int(v)
	}

	const elementID = 5
	put(elementID, 3)
	move(10)
	front, side, back, lowFrequency, data, coupling := move(4), move(4), move(4), move(2), move(3), move(4)
	for _, mixdown := range []int{4, 4, 3} {
		if move(1) == 1 {
			move(mixdown)
		}
	}
	for range 5*(front+side+back+coupling) + 4*(lowFrequency+data) {
		move(1)
	}
	r.bits((r.remaining() - start) & 7)
	r.bits(8 * int(r.bits(8)))
	return append(dst, 0)
}
