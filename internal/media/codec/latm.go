package codec

import "slices"

const loasHeader = 3

// loasSyntax reads the AudioSyncStream of ISO/IEC 14496-3, 1.7.2.
var loasSyntax = &audioSyntax{parse: parseLOAS, format: adtsFormat, latm: true}

func parseLOAS(b []byte) audioFrame {
	if b[0] != 0x56 || b[1]>>5 != 7 {
		return audioFrame{}
	}
	return audioFrame{size: loasHeader + (int(b[1]&0x1F)<<8 | int(b[2]))}
}

// A latmConfig is what ADTS needs of a StreamMuxConfig, a byte each: the index
// of the sample rate, the channel configuration and the number of subframes.
// It is empty if ADTS cannot hold the stream.
type latmConfig string

// repack moves the AAC frames of an AudioMuxElement (Table 1.41) from LATM,
// which HLS players do not read, to ADTS. The coded audio is untouched.
func (c *latmConfig) repack(dst, frame []byte) ([]byte, Time) {
	r := bitReader{rest: frame[loasHeader:], raw: true}
	if sameConfig := r.flag(); !sameConfig {
		*c = readStreamMuxConfig(&r)
	}
	if len(*c) != 3 || int((*c)[0]) >= len(aacRates) {
		return dst, 0
	}
	rate, channels, subframes := (*c)[0], (*c)[1], int((*c)[2])
	for range subframes {
		size := r.sum()
		if size == 0 || size > len(r.rest) || adtsHeader+size > maxADTSFrame {
			break
		}
		dst = appendADTSHeader(dst, rate, channels, size)
		for range size {
			dst = append(dst, r.byte())
		}
	}
	return dst, soundDuration(aacFrameSamples*subframes, aacRates[rate])
}

// readStreamMuxConfig reads Table 1.42, for one layer of one program.
func readStreamMuxConfig(r *bitReader) latmConfig {
	value := func() int { return int(r.bits(8 * int(1+r.bits(2)))) } // LatmGetValue
	version1 := r.flag()
	if version1 {
		if r.flag() {
			return ""
		}
		value() // taraBufferFullness
	}
	sameFraming, subframes, moreLayers := r.flag(), 1+r.bits(6), r.bits(7)

	end := 0
	if version1 {
		size := value()
		end = r.remaining() - size
	}
	rate, channels, ok := readAudioSpecificConfig(r)
	if version1 {
		r.bits(min(r.remaining()-end, r.remaining()))
	}
	if frameLengthType := r.bits(3); !ok || !sameFraming || moreLayers != 0 || frameLengthType != 0 {
		return ""
	}
	r.bits(8) // latmBufferFullness

	switch otherData := r.flag(); {
	case otherData && version1:
		value()
	case otherData:
		for r.bits(9)>>8 != 0 { //nolint:revive // Reading the length is all there is to do.
		}
	}
	if hasCRC := r.flag(); hasCRC {
		r.bits(8)
	}
	return latmConfig([]byte{rate, channels, byte(subframes)})
}

// readAudioSpecificConfig reads Table 1.15, and reports whether ADTS can hold
// the stream. There, decoders find spectral band replication for themselves.
func readAudioSpecificConfig(r *bitReader) (rate, channels byte, ok bool) {
	const lowComplexity, bandReplication, parametricStereo = 2, 5, 29
	readRate := func() byte {
		if i := r.bits(4); i != 0x0F {
			return byte(i)
		}
		return byte(slices.Index(aacRates, int(r.bits(24))))
	}
	object := r.bits(5)
	rate, channels = readRate(), byte(r.bits(4))
	if object == bandReplication || object == parametricStereo {
		readRate()
		object = r.bits(5)
	}
	plain := r.bits(3) == 0 // 1024 samples a frame, no core coder, no extension
	return rate, channels, plain && object == lowComplexity && channels >= 1 && channels <= 7
}
