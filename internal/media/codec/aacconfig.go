package codec

import (
	"cmp"
	"fmt"
	"slices"
)

// Audio object types (ISO/IEC 14496-3, Table 1.17).
const (
	aacMain             = 1
	aacLowComplexity    = 2
	aacLongTerm         = 4
	aacBandReplication  = 5
	aacParametricStereo = 29
)

// aacProgramConfig is the id of a program_config_element (Table 4.85).
const aacProgramConfig = 5

// An aacConfig is what an AudioSpecificConfig says.
type aacConfig struct {
	object   int // of the core
	rate     int // the core's, as an index of aacRates
	channels int // the channelConfiguration
	// layout is a program_config_element as it opens a frame, if channels is zero.
	layout string
	short  bool // frames have 960 samples

	// extension is aacBandReplication, aacParametricStereo or zero.
	extension  int
	outputRate int  // with an extension; zero for twice the core's
	explicit   bool // it says whether there is an extension
}

// readAudioSpecificConfig reads Table 1.15 as far as the end of the core's part. It
// reports whether the stream is of a supported kind.
func readAudioSpecificConfig(r *bitReader) (c aacConfig, ok bool) {
	start := r.remaining()
	c.object, c.rate, c.channels = int(r.bits(5)), slices.Index(aacRates, readAACRate(r)), int(r.bits(4))
	if c.object == aacBandReplication || c.object == aacParametricStereo {
		c.extension, c.explicit = c.object, true
		c.outputRate, c.object = readAACRate(r), int(r.bits(5))
	}
	c.short = r.flag()
	plain := r.bits(2) == 0 // no core coder, no error resilience
	if !plain || c.object < aacMain || c.object > aacLongTerm || c.rate < 0 || c.channels > 0 && aacChannels[c.channels] == 0 {
		return c, false
	}
	if c.channels == 0 {
		c.layout = readProgramConfig(r)
		r.bits((r.remaining() - start) & 7)
		r.bits(8 * int(r.bits(8))) // its comment
	}
	return c, true
}

// readAACRate returns zero for a reserved index.
func readAACRate(r *bitReader) int {
	switch i := int(r.bits(4)); {
	case i == 0x0F:
		return int(r.bits(24))
	case i < len(aacRates):
		return aacRates[i]
	default:
		return 0
	}
}

// readSyncExtension reads the rest of Table 1.15, where an extension is signalled
// in a way that older decoders pass over.
func (c *aacConfig) readSyncExtension(r *bitReader) {
	const sbrSync, psSync = 0x2B7, 0x548
	if c.explicit || r.remaining() < 16 || r.bits(11) != sbrSync || r.bits(5) != aacBandReplication {
		return
	}
	if c.explicit = true; !r.flag() {
		return
	}
	c.extension, c.outputRate = aacBandReplication, readAACRate(r)
	if r.bits(11) == psSync && r.flag() {
		c.extension = aacParametricStereo
	}
}

func (c *aacConfig) frameDuration() Time {
	if c.short {
		return soundDuration(aacShortFrameSamples, aacRates[c.rate])
	}
	return soundDuration(aacFrameSamples, aacRates[c.rate])
}

func (c *aacConfig) format() Format {
	f := Format{
		Name: string(AAC), RFC6381: fmt.Sprintf("mp4a.40.%d", cmp.Or(c.extension, c.object)),
		SampleRate: aacRates[c.rate], Channels: aacChannels[c.channels],
	}
	if c.channels == 0 {
		f.Channels = copyProgramConfig(new(bitWriter), c.layoutReader())
	}
	if c.extension != 0 {
		f.SampleRate = cmp.Or(c.outputRate, 2*f.SampleRate)
	}
	if c.extension == aacParametricStereo && f.Channels == 1 {
		f.Channels = 2
	}
	return f
}

// record writes an AudioSpecificConfig, with any extension signalled hierarchically.
func (c *aacConfig) record() string {
	var w bitWriter
	w.put(cmp.Or(c.extension, c.object), 5)
	w.put(c.rate, 4)
	w.put(c.channels, 4)
	if c.extension != 0 {
		rate := c.format().SampleRate
		if i := slices.Index(aacRates, rate); i >= 0 {
			w.put(i, 4)
		} else {
			w.put(0x0F, 4)
			w.put(rate, 24)
		}
		w.put(c.object, 5)
	}
	w.putFlag(c.short)
	w.put(0, 2)
	if c.channels == 0 {
		copyProgramConfig(&w, c.layoutReader())
		w.bytes = append(w.bytes, 0) // no comment
	}
	return string(w.bytes)
}

// config returns the Config of a stream that begins with a raw_data_block. record
// is the container's AudioSpecificConfig, if it has one.
func (c aacConfig) config(record string, block []byte) *Config {
	if c.mayHideSBR() && hasSBR(block) {
		// Only decoding tells whether one channel has parametric stereo. Decoders
		// assume so, and give two equal channels if it has none.
		if c.extension, record = aacBandReplication, ""; c.channels == 1 {
			c.extension = aacParametricStereo
		}
	}
	return &Config{Codec: AAC, Format: c.format(), Record: cmp.Or(record, c.record()), FrameDuration: c.frameDuration()}
}

// mayHideSBR reports whether only a frame can tell if the stream is HE-AAC.
func (c *aacConfig) mayHideSBR() bool {
	const maxCoreRate = 24000
	return !c.explicit && c.object == aacLowComplexity && aacRates[c.rate] <= maxCoreRate
}

// layoutReader returns a reader of the layout from after its element id.
func (c *aacConfig) layoutReader() *bitReader {
	r := &bitReader{rest: []byte(c.layout), raw: true}
	r.bits(3)
	return r
}

// readProgramConfig reads a program_config_element up to its comment, and returns
// it as it opens a frame.
func readProgramConfig(r *bitReader) string {
	var w bitWriter
	w.put(aacProgramConfig, 3)
	copyProgramConfig(&w, r)
	return string(append(w.bytes, 0))
}

// copyProgramConfig copies Table 4.2 as far as its byte alignment, and counts its channels.
func copyProgramConfig(w *bitWriter, r *bitReader) (channels int) {
	move := func(n int) int {
		v := int(r.bits(n))
		w.put(v, n)
		return v
	}
	move(10)
	front, side, back, lowFrequency, data, coupling := move(4), move(4), move(4), move(2), move(3), move(4)
	for _, mixdown := range []int{4, 4, 3} {
		if move(1) == 1 {
			move(mixdown)
		}
	}
	for range front + side + back {
		channels += 1 + move(5)>>4 // two for a pair
	}
	for range 4*(lowFrequency+data) + 5*coupling {
		move(1)
	}
	return channels + lowFrequency
}
