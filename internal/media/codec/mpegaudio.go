package codec

import "fmt"

// mpegAudioSyntax reads ISO/IEC 11172-3, 2.4.2.3, with the lower rates of
// ISO/IEC 13818-3 and of the unofficial MPEG 2.5.
var mpegAudioSyntax = &audioSyntax{parse: parseMPEGAudio, format: mpegAudioFormat, newTracker: newMPEGAudioTracker}

// mpegAudioBitrates is in kb/s, by version, layer and bitrate_index.
var mpegAudioBitrates = [2][3][16]int{{
	{0, 32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448},
	{0, 32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384},
	{0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320},
}, {
	{0, 32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256},
	{0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160},
	{0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160},
}}

func mpegAudioLayer(b []byte) int { return 4 - int(b[1]>>1&3) }

// mpegAudioRate returns zero for a reserved version or rate.
func mpegAudioRate(b []byte) int {
	return [...]int{44100, 48000, 32000, 0}[b[2]>>2&3] * [...]int{1, 0, 2, 4}[b[1]>>3&3] / 4
}

func parseMPEGAudio(b []byte) audioFrame {
	layer, rate := mpegAudioLayer(b), mpegAudioRate(b)
	if b[0] != 0xFF || b[1]>>5 != 7 || layer == 4 || rate == 0 {
		return audioFrame{}
	}
	version, samples, slot := 0, 1152, 1
	if rate < 32000 {
		version = 1
	}
	switch {
	case layer == 1:
		samples, slot = 384, 4
	case layer == 3 && version == 1:
		samples = 576
	}
	bitrate := 1000 * mpegAudioBitrates[version][layer-1][b[2]>>4]
	if bitrate == 0 {
		return audioFrame{}
	}
	slots := samples/8/slot*bitrate/rate + int(b[2]>>1&1)
	return audioFrame{size: slots * slot, duration: soundDuration(samples, rate)}
}

// mpegAudioFormat declares every layer as layer 3. That is the only name that
// HLS players know, and their decoders for it take the others.
func mpegAudioFormat(b []byte) Format {
	return Format{
		Name:       fmt.Sprintf("MP%d", mpegAudioLayer(b)),
		RFC6381:    "mp4a.40.34",
		SampleRate: mpegAudioRate(b),
		Channels:   [...]int{2, 2, 2, 1}[b[3]>>6],
	}
}

// An mpegAudioTracker follows the layer, the sample rate and the channel count.
type mpegAudioTracker struct {
	layer, rate int
	mono        bool
	current     *Config
}

func newMPEGAudioTracker() configTracker { return new(mpegAudioTracker) }

func (t *mpegAudioTracker) config(b []byte) *Config {
	const headerSize, singleChannel = 4, 3
	if next := (mpegAudioTracker{mpegAudioLayer(b), mpegAudioRate(b), b[3]>>6 == singleChannel, t.current}); next != *t {
		*t = next
		t.current = &Config{Codec: MPEGAudio, Format: mpegAudioFormat(b), Record: string(b[:headerSize]), FrameDuration: parseMPEGAudio(b).duration}
	}
	return t.current
}
