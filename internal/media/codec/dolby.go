package codec

import (
	"github.com/bluenviron/mediacommon/v2/pkg/codecs/ac3"
	"github.com/bluenviron/mediacommon/v2/pkg/codecs/eac3"
)

// The two Dolby codecs share a sync word, and an E-AC-3 stream may be built
// round an AC-3 core (ETSI TS 102 366, E.2.8).
var (
	ac3Syntax  = &audioSyntax{parse: parseDolby, format: dolbyFormat, newTracker: newDolbyTracker}
	eac3Syntax = &audioSyntax{parse: parseDolby, format: dolbyFormat, newTracker: newDolbyTracker, grouped: true}
)

const dolbyBlockSamples = 256

func enhanced(b []byte) bool { return b[5]>>3 > 10 } // by bsid

func parseDolby(b []byte) audioFrame {
	if b[0] != 0x0B || b[1] != 0x77 {
		return audioFrame{}
	}
	if !enhanced(b) {
		var h ac3.SyncInfo
		if h.Unmarshal(b) != nil {
			return audioFrame{}
		}
		return audioFrame{size: h.FrameSize(), duration: soundDuration(6*dolbyBlockSamples, h.SampleRate())}
	}
	h, ok := parseEAC3(b)
	if !ok {
		return audioFrame{}
	}
	return audioFrame{
		size:      h.FrameSize(),
		duration:  soundDuration(h.NumBlocks()*dolbyBlockSamples, h.SampleRate()),
		dependent: h.Strmtyp == 1 || h.Substreamid != 0,
	}
}

func parseEAC3(b []byte) (h eac3.SyncInfo, ok bool) {
	var header [audioHeader + 1]byte // the library asks for a byte that it does not read
	copy(header[:], b)
	ok = h.Unmarshal(header[:]) == nil && h.SampleRate() > 0 && h.FrameSize() >= audioHeader
	return h, ok
}

// dolbyRate returns the sample rate of a frame that parseDolby accepts.
func dolbyRate(b []byte) int {
	if enhanced(b) {
		h, _ := parseEAC3(b)
		return h.SampleRate()
	}
	return ac3.SyncInfo{Fscod: b[4] >> 6}.SampleRate()
}

func dolbyFormat(b []byte) Format {
	if enhanced(b) {
		h, _ := parseEAC3(b)
		return Format{Name: string(EAC3), RFC6381: "ec-3", SampleRate: h.SampleRate(), Channels: h.ChannelCount()}
	}
	f := Format{Name: string(AC3), RFC6381: "ac-3"}
	var h ac3.SyncInfo
	var info ac3.BSI
	if h.Unmarshal(b) == nil && info.Unmarshal(b[5:]) == nil {
		f.SampleRate, f.Channels = h.SampleRate(), info.ChannelCount()
		if len(b) > h.FrameSize() {
			f.Name, f.RFC6381 = string(EAC3), "ec-3"
		}
	}
	return f
}
