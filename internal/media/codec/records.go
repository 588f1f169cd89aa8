package codec

import (
	"bytes"
	"encoding/binary"
	"slices"
)

// These read the configuration records that MP4 and Matroska both use. Each
// reports whether MPEG-TS can carry what the record describes.

// H264Description reads an AVCDecoderConfigurationRecord (ISO/IEC 14496-15, 5.3.3.1).
func H264Description(record []byte) (SampleDescription, bool) {
	if len(record) < 7 {
		return SampleDescription{Codec: H264}, false
	}
	sequences, rest := cutUnits(record[6:], int(record[5]&0x1F))
	var pictures [][]byte
	if len(rest) > 0 {
		pictures, _ = cutUnits(rest[1:], int(rest[0]))
	}
	return nalDescription(H264, record[4], append(sequences, pictures...))
}

// HEVCDescription reads an HEVCDecoderConfigurationRecord (ISO/IEC 14496-15, 8.3.3.1).
func HEVCDescription(record []byte) (SampleDescription, bool) {
	if len(record) < 23 {
		return SampleDescription{Codec: HEVC}, false
	}
	var all [][]byte
	for arrays, rest := record[22], record[23:]; arrays > 0 && len(rest) >= 3; arrays-- {
		var units [][]byte
		units, rest = cutUnits(rest[3:], int(binary.BigEndian.Uint16(rest[1:])))
		all = append(all, units...)
	}
	// Encoders list their settings here, in kilobytes that no player reads.
	const unregisteredUserData = 5
	all = slices.DeleteFunc(all, func(u []byte) bool { return hevcType(u) == hevcPrefixSEI && u[2] == unregisteredUserData })
	slices.SortStableFunc(all, func(a, b []byte) int { return int(hevcType(a)) - int(hevcType(b)) })
	return nalDescription(HEVC, record[21], all)
}

// cutUnits cuts up to n units from b, each behind two bytes of length.
func cutUnits(b []byte, n int) (units [][]byte, rest []byte) {
	for ; n > 0 && len(b) >= 2; n-- {
		end := min(2+int(binary.BigEndian.Uint16(b)), len(b))
		units, b = append(units, b[2:end]), b[end:]
	}
	return units, b
}

func nalDescription(id ID, lengthField byte, units [][]byte) (SampleDescription, bool) {
	var config []byte
	for _, u := range units {
		config = AppendNAL(config, bytes.TrimRight(u, "\x00"))
	}
	return SampleDescription{Codec: id, LengthSize: 1 + int(lengthField&3), Config: string(config)}, len(config) <= maxConfig
}

// MPEG2Description takes a sequence header, if the container holds one.
func MPEG2Description(header []byte) (SampleDescription, bool) {
	return SampleDescription{Codec: MPEG2Video, Config: string(header)}, len(header) <= maxConfig
}

// AACDescription reads an AudioSpecificConfig.
func AACDescription(record []byte) (SampleDescription, bool) {
	config := readAudioSpecificConfig(&bitReader{rest: record, raw: true})
	return SampleDescription{Codec: AAC, Config: string(config)}, config != ""
}

// PlainAACDescription is for a container that states only a rate and a channel
// count, which stand for AAC-LC in the standard layout.
func PlainAACDescription(rate, channels int) (SampleDescription, bool) {
	r, c := slices.Index(aacRates, rate), slices.Index(aacChannels[:], channels)
	return SampleDescription{Codec: AAC, Config: string([]byte{aacLowComplexity, byte(r), byte(c)})}, r >= 0 && c > 0
}

// vorbisLayouts holds, by channel count, the streams, the coupled streams and
// the channel mapping that MPEG-TS implies.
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

// OpusDescription reads an identification header from its version on (RFC 7845,
// 5.1). MP4 reverses the bytes of some fields, but of none that matter here.
func OpusDescription(record []byte) (SampleDescription, bool) {
	if len(record) < 11 || record[1] == 0 || int(record[1]) >= len(vorbisLayouts) {
		return SampleDescription{}, false
	}
	channels, family := record[1], record[10]
	standard := family == 0 && channels <= 2 || family == 1 && bytes.HasPrefix(record[11:], []byte(vorbisLayouts[channels]))
	return SampleDescription{Codec: Opus, Config: string([]byte{0x80, channels})}, standard
}
