package codec

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"slices"
)

// Offsets in an identification header from its version on (RFC 7845, 5.1), which
// the content of a dOps box shares.
const (
	opusChannels = 1
	opusPreSkip  = 2
	opusInput    = 4
	opusGain     = 8
	opusFamily   = 10
	opusMapping  = 11 // the streams, the coupled streams, and a byte for each channel
)

// An extension descriptor of MPEG-TS has this tag and then a channel_config_code.
const (
	opusExtensionTag = 0x80
	opusExplicit     = 0x81 // the code for a mapping that is spelt out
)

// vorbisLayouts holds, by channel count, the mapping that MPEG-TS implies.
var vorbisLayouts = []string{
	1: "\x01\x00\x00",
	2: "\x01\x01\x00\x01",
	3: "\x02\x01\x00\x02\x01",
	4: "\x02\x02\x00\x01\x02\x03",
	5: "\x03\x02\x00\x04\x01\x02\x03",
	6: "\x04\x02\x00\x04\x01\x02\x03\x05",
	7: "\x04\x03\x00\x04\x01\x02\x03\x05\x06",
	8: "\x05\x03\x00\x06\x01\x02\x03\x04\x05\x07",
}

// DeclareOpus reads the content of a dOps box.
func DeclareOpus(record []byte) (Declaration, bool) {
	if len(record) < opusMapping || record[opusChannels] == 0 {
		return declare(Opus, nil), false
	}
	channels, family, size := int(record[opusChannels]), record[opusFamily], opusMapping
	if family != 0 {
		size += 2 + channels
	}
	if len(record) < size || family == 0 && channels > 2 || family != 0 && record[opusMapping] == 0 {
		return declare(Opus, nil), false
	}
	d, code := declare(Opus, append([]byte{0}, record[1:size]...)), byte(opusExplicit)
	if family == 0 || family == 1 && channels < len(vorbisLayouts) && string(record[opusMapping:size]) == vorbisLayouts[channels] {
		code = byte(channels)
	}
	d.Config = string([]byte{opusExtensionTag, code})
	const withMatrix = 3 // a family of RFC 8486 whose header a dOps box cannot hold
	return d, family != withMatrix
}

// DeclareOpusHead reads an identification header, whose numbers are little-endian.
func DeclareOpusHead(head []byte) (Declaration, bool) {
	record := bytes.Clone(head[min(len("OpusHead"), len(head)):])
	if len(record) >= opusMapping {
		slices.Reverse(record[opusPreSkip:opusInput])
		slices.Reverse(record[opusInput:opusGain])
		slices.Reverse(record[opusGain:opusFamily])
	}
	return DeclareOpus(record)
}

// OpusConfigOfDescriptor returns the Config of Opus in MPEG-TS, given the content of
// its extension descriptor, or nil if that names no channel mapping. It has no pre-skip.
func OpusConfigOfDescriptor(descriptor string) *Config {
	if len(descriptor) < 2 {
		return nil
	}
	const dualMono, uncoupledDualMono, vorbisOrder, unordered = 0x00, 0x80, 1, 255
	var family byte
	var mapping []byte
	code := descriptor[1]
	channels := code & 0x7F
	switch {
	case code == dualMono:
		channels, family, mapping = 2, unordered, []byte{1, 1, 0, 1}
	case code == uncoupledDualMono:
		channels, family, mapping = 2, unordered, []byte{2, 0, 0, 1}
	case code == opusExplicit:
		channels, family, mapping = readOpusMapping(&bitReader{rest: []byte(descriptor[2:]), raw: true})
	case int(channels) >= len(vorbisLayouts):
		return nil
	case code != channels: // a stream for each channel
		family, mapping = vorbisOrder, []byte{channels, 0, 0, 1, 2, 3, 4, 5, 6, 7}
	case channels > 2:
		family, mapping = vorbisOrder, []byte(vorbisLayouts[channels])
	}
	record := binary.BigEndian.AppendUint32([]byte{0, channels, 0, 0}, opusRate)
	d, ok := DeclareOpus(append(append(record, 0, 0, family), mapping...))
	if !ok {
		return nil
	}
	return opusConfig(d.Record)
}

// readOpusMapping reads an explicit mapping, each of whose fields is as short as
// those before it allow.
func readOpusMapping(r *bitReader) (channels, family byte, mapping []byte) {
	if channels, family = r.byte(), r.byte(); channels == 0 || family == 0 {
		return channels, family, nil
	}
	upTo := func(most byte) byte { return byte(r.bits(bits.Len8(most))) }
	streams := 1 + upTo(channels-1)
	coupled := upTo(streams)
	mapping = []byte{streams, coupled}
	for range channels {
		source := upTo(streams + coupled)
		if source >= streams+coupled {
			source = 0xFF // silence
		}
		mapping = append(mapping, source)
	}
	return channels, family, mapping
}

func opusConfig(record string) *Config {
	c := &Config{Codec: Opus, Format: opusFormat(nil), Record: record}
	c.Channels = int(record[opusChannels])
	return c
}
