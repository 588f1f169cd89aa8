package codec

const loasHeader = 3

// loasSyntax reads the AudioSyncStream of ISO/IEC 14496-3, 1.7.2.
var loasSyntax = &audioSyntax{parse: parseLOAS, format: adtsFormat, newTracker: newADTSTracker, latm: true}

func parseLOAS(b []byte) audioFrame {
	if b[0] != 0x56 || b[1]>>5 != 7 {
		return audioFrame{}
	}
	return audioFrame{size: loasHeader + (int(b[1]&0x1F)<<8 | int(b[2]))}
}

// A latmConfig is what ADTS needs of a StreamMuxConfig: a byte for the number
// of subframes and then an adtsConfig. It is empty if ADTS cannot hold the stream.
type latmConfig string

// repack moves the AAC frames of an AudioMuxElement (Table 1.41) from LATM,
// which HLS players do not read, to ADTS. The coded audio is untouched.
func (c *latmConfig) repack(dst, frame []byte) ([]byte, Time) {
	r := bitReader{rest: frame[loasHeader:], raw: true}
	if sameConfig := r.flag(); !sameConfig {
		*c = readStreamMuxConfig(&r)
	}
	if len(*c) <= adtsConfigSize || int((*c)[2]) >= len(aacRates) {
		return dst, 0
	}
	subframes, config := int((*c)[0]), adtsConfig((*c)[1:])
	for range subframes {
		size := r.sum()
		if size == 0 || size > len(r.rest) || adtsHeader+len(config.layout())+size > maxADTSFrame {
			break
		}
		dst = config.appendHeader(dst, size)
		for range size {
			dst = append(dst, r.byte())
		}
	}
	return dst, soundDuration(aacFrameSamples*subframes, config.rate())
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
	stream, ok := readAudioSpecificConfig(r)
	config := stream.adts()
	if version1 {
		r.bits(min(r.remaining()-end, r.remaining()))
	}
	if frameLengthType := r.bits(3); !ok || config == beyondADTS || !sameFraming || moreLayers != 0 || frameLengthType != 0 {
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
	return latmConfig([]byte{byte(subframes)}) + latmConfig(config)
}
