package cmaf

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"origin/internal/media"
	"origin/internal/media/codec"
	"origin/internal/media/crypt"
)

// entries gives each codec's sample entry, and the box in it that holds the Record.
var entries = map[codec.ID]struct{ name, inBand, record string }{
	codec.H264:       {"avc1", "avc3", "avcC"},
	codec.HEVC:       {"hvc1", "hev1", "hvcC"},
	codec.AV1:        {name: "av01", record: "av1C"},
	codec.VP9:        {name: "vp09", record: "vpcC"},
	codec.MPEG2Video: {name: "mp4v", record: "esds"},
	codec.AAC:        {name: "mp4a", record: "esds"},
	codec.MPEGAudio:  {name: "mp4a", record: "esds"},
	codec.AC3:        {name: "ac-3", record: "dac3"},
	codec.EAC3:       {name: "ec-3", record: "dec3"},
	codec.Opus:       {name: "Opus", record: "dOps"},
	codec.FLAC:       {name: "fLaC", record: "dfLa"},
	webVTT:           {name: "wvtt", record: "vttC"},
}

// Codecs returns a period's codec as RFC 6381 names it, after its sample entry.
func Codecs(p *media.TrackPeriod) string {
	switch e := entries[p.Codec]; {
	case p.InBand && e.inBand != "":
		return e.inBand + strings.TrimPrefix(p.RFC6381, e.name)
	case p.Name == "MP3":
		return fmt.Sprintf("mp4a.%X", mpegAudioObject(&p.Config))
	case p.Codec == codec.MPEGAudio:
		return "mp4a.40.33" // which browsers refuse, as they cannot decode it
	default:
		return p.RFC6381
	}
}

// sampleEntry appends a visual or an audio sample entry (12.1.3, 12.2.3).
func (b *boxes) sampleEntry(t *media.Track, p *media.TrackPeriod, key *crypt.Key) {
	e := entries[p.Codec]
	if p.InBand && e.inBand != "" {
		e.name = e.inBand
	}
	name := e.name
	switch {
	case !key.Is(crypt.CBCS):
	case t.Kind() == codec.Video:
		name = "encv"
	default:
		name = "enca"
	}
	b.box(name, func() {
		const dataReference = 1
		b.u16(0, 0, 0, dataReference)
		switch t.Kind() {
		case codec.Video:
			b.visualFields(p)
		case codec.Audio:
			b.audioFields(p)
		}
		if e.record == "esds" {
			b.full("esds", 0, 0, func() { b.streamDescriptor(&p.Config) })
		} else {
			b.whole(e.record, p.Record)
		}
		if t.Kind() == codec.Video {
			b.text(t.Display.Boxes)
			width, height := PixelAspect(t, &p.Config)
			b.box("pasp", func() { b.u32(uint32(width), uint32(height)) })
		}
		if key.Is(crypt.CBCS) {
			b.protectionScheme(e.name, t.Kind(), key)
		}
	})
}

func (b *boxes) visualFields(p *media.TrackPeriod) {
	const dpi, depth = 72 * one, 24
	b.zeros(16)
	b.u16(uint16(p.Width), uint16(p.Height))
	b.u32(dpi, dpi, 0)
	b.u16(1)
	b.zeros(32)
	b.u16(depth, math.MaxUint16)
}

func (b *boxes) audioFields(p *media.TrackPeriod) {
	bits := 16
	if p.Codec == codec.FLAC && p.BitDepth > 0 {
		bits = p.BitDepth
	}
	// The field is too small for the highest rates, which only the record can state.
	rate := p.SampleRate
	for rate > math.MaxUint16 {
		rate /= 2
	}
	b.zeros(8)
	b.u16(uint16(p.Channels), uint16(bits), 0, 0, uint16(rate), 0)
}

// streamDescriptor appends an ES_Descriptor (ISO/IEC 14496-1, 7.2.6.5).
func (b *boxes) streamDescriptor(c *codec.Config) {
	const streamTag, decoderTag, configTag, syncTag = 3, 4, 5, 6
	const visual, audio = 4<<2 | 1, 5<<2 | 1
	const mpeg4Audio = 0x40
	object, kind, config := uint64(mpeg4Audio), byte(audio), c.Record
	switch c.Codec {
	case codec.MPEG2Video:
		object, _ = strconv.ParseUint(strings.TrimPrefix(c.RFC6381, "mp4v."), 16, 8) // that is how it is named
		kind = visual
	case codec.MPEGAudio:
		object, config = mpegAudioObject(c), ""
	}
	b.descriptor(streamTag, func() {
		b.zeros(3)
		b.descriptor(decoderTag, func() {
			*b = append(*b, byte(object), kind)
			b.zeros(11) // the buffer size and the bitrates, which are not stated
			if config != "" {
				b.descriptor(configTag, func() { b.text(config) })
			}
		})
		b.descriptor(syncTag, func() { b.text("\x02") })
	})
}

// mpegAudioObject returns the object type of MPEG-1 audio, or for the lower rates MPEG-2's.
func mpegAudioObject(c *codec.Config) uint64 {
	if c.SampleRate < 32000 {
		return 0x69
	}
	return 0x6B
}

// descriptor appends a tag, and a length in four bytes of seven bits, before content.
func (b *boxes) descriptor(tag byte, content func()) {
	*b = append(*b, tag, 0, 0, 0, 0)
	start := len(*b)
	content()
	n := len(*b) - start
	copy((*b)[start-4:], []byte{0x80 | byte(n>>21), 0x80 | byte(n>>14), 0x80 | byte(n>>7), byte(n) & 0x7F})
}
