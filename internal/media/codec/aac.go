package codec

import "fmt"

// aacRates is by sampling_frequency_index (ISO/IEC 14496-3, Table 1.18).
var aacRates = []int{96000, 88200, 64000, 48000, 44100, 32000, 24000, 22050, 16000, 12000, 11025, 8000, 7350}

// aacChannels is by channelConfiguration (Table 1.19). Zero is a custom layout.
var aacChannels = [...]int{0, 1, 2, 3, 4, 5, 6, 8}

const (
	aacFrameSamples = 1024
	adtsHeader      = 7
	maxADTSFrame    = 1<<13 - 1
)

// adtsSyntax reads ISO/IEC 14496-3, 1.A.2.2.
var adtsSyntax = &audioSyntax{parse: parseADTS, format: adtsFormat}

func parseADTS(b []byte) audioFrame {
	rate, size := int(b[2]>>2&0x0F), int(b[3]&3)<<11|int(b[4])<<3|int(b[5]>>5)
	if b[0] != 0xFF || b[1]&0xF6 != 0xF0 || rate >= len(aacRates) || size <= adtsHeader {
		return audioFrame{}
	}
	return audioFrame{size: size, duration: soundDuration(aacFrameSamples*int(1+b[6]&3), aacRates[rate])}
}

func adtsFormat(b []byte) Format {
	return Format{
		Name:       string(AAC),
		RFC6381:    fmt.Sprintf("mp4a.40.%d", 1+b[2]>>6),
		SampleRate: aacRates[b[2]>>2&0x0F],
		Channels:   aacChannels[b[2]&1<<2|b[3]>>6],
	}
}

func soundDuration(samples, rate int) Time { return Time(samples) * Second / Time(rate) }
