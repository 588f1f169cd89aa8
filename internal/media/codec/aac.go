package codec

import "slices"

// aacRates is by sampling_frequency_index (ISO/IEC 14496-3, Table 1.18).
var aacRates = []int{96000, 88200, 64000, 48000, 44100, 32000, 24000, 22050, 16000, 12000, 11025, 8000, 7350}

// aacChannels is by channelConfiguration (Table 1.19). The first is a custom layout,
// and the other zeros are reserved.
var aacChannels = [16]int{0, 1, 2, 3, 4, 5, 6, 8, 11: 7, 12: 8, 13: 24, 14: 8}

const aacFrameSamples, aacShortFrameSamples = 1024, 960

// DeclareAAC reads an AudioSpecificConfig.
func DeclareAAC(record []byte) (Declaration, bool) {
	const maxRecord = 1 << 10 // more than the largest layout with the longest comment
	d := declare(AAC, record[:min(len(record), maxRecord)])
	c, ok := d.aacConfig()
	d.Config = string(c.adts())
	return d, ok
}

// DeclarePlainAAC is for a container that states only a rate and a channel
// count, which stand for AAC-LC in the standard layout.
func DeclarePlainAAC(rate, channels int) (Declaration, bool) {
	c := aacConfig{object: aacLowComplexity, rate: slices.Index(aacRates, rate), channels: slices.Index(aacChannels[:], channels)}
	if c.rate < 0 || c.channels <= 0 {
		return declare(AAC, nil), false
	}
	return DeclareAAC([]byte(c.record()))
}

func (d *Declaration) aacConfig() (aacConfig, bool) {
	r := &bitReader{rest: []byte(d.Record), raw: true}
	c, ok := readAudioSpecificConfig(r)
	c.readSyncExtension(r)
	return c, ok
}

// An aacInspector is for bare AAC frames, whose first shows any implicit SBR.
type aacInspector struct {
	declared Declaration
	format   Format
	config   *Config
}

func (in *aacInspector) Inspect(frame []byte, _ bool) Facts {
	d := &in.declared
	if in.config == nil {
		c, _ := d.aacConfig()
		in.config = c.config(d.Record, d.Restore(frame))
		in.format = Format{Name: string(AAC), Channels: aacChannels[c.channels]}.heard(in.config)
	}
	facts := Facts{Sync: Key, Format: in.format, Config: in.config, Description: d.SampleDescription}
	if len(frame) > 0 {
		facts.Duration = in.config.FrameDuration
	}
	return facts
}
