package codec

import "github.com/bluenviron/mediacommon/v2/pkg/codecs/opus"

const opusRate = 48000

// opusSyntax reads Opus packets behind the control header that MPEG-TS gives
// them. The channel count is in the container.
var opusSyntax = &audioSyntax{parse: parseOpus, format: opusFormat}

func opusFormat([]byte) Format {
	return Format{Name: string(Opus), RFC6381: "opus", SampleRate: opusRate}
}

// appendOpusHeader appends the control header for a packet of n bytes.
func appendOpusHeader(dst []byte, n int) []byte {
	for dst = append(dst, 0x7F, 0xE0); n >= 0xFF; n -= 0xFF {
		dst = append(dst, 0xFF)
	}
	return append(dst, byte(n))
}

func parseOpus(b []byte) audioFrame {
	const startTrim, endTrim, extension = 0x10, 0x08, 0x04
	if b[0] != 0x7F || b[1]>>5 != 7 {
		return audioFrame{}
	}
	incomplete := audioFrame{size: len(b) + 1}

	n, size := 2, 0
	for more := true; more; n++ {
		if n == len(b) {
			return incomplete
		}
		size, more = size+int(b[n]), b[n] == 0xFF
	}
	if b[1]&startTrim != 0 {
		n += 2
	}
	if b[1]&endTrim != 0 {
		n += 2
	}
	if b[1]&extension != 0 {
		if n >= len(b) {
			return incomplete
		}
		n += 1 + int(b[n])
	}
	if n+size > len(b) {
		return audioFrame{size: n + size}
	}
	return audioFrame{size: n + size, duration: opusDuration(b[n : n+size])}
}

func opusDuration(packet []byte) Time {
	return soundDuration(int(opus.PacketDuration2(packet)), opusRate)
}

// An opusInspector is for bare Opus packets, which tell only their duration.
type opusInspector struct {
	description SampleDescription
	config      *Config
}

func (in *opusInspector) Inspect(frame []byte, _ bool) Facts {
	duration := opusDuration(in.description.Restore(frame))
	return Facts{Sync: Key, Duration: duration, Description: in.description, Format: in.config.Format, Config: in.config}
}
