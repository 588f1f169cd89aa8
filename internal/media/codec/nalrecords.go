package codec

import (
	"bytes"
	"encoding/binary"
	"slices"

	"github.com/bluenviron/mediacommon/v2/pkg/codecs/h264"
	"github.com/bluenviron/mediacommon/v2/pkg/codecs/h265"
)

// The configuration records of H.264 and HEVC are in ISO/IEC 14496-15, 5.3.3.1 and 8.3.3.1.
const (
	avcLengthField  = 4 // the byte that ends with lengthSizeMinusOne
	hevcLengthField = 21
	hevcArrays      = 22 // the byte that counts them
	fourByteLengths = 3
	arrayComplete   = 0x80
	// maxRecord bounds a container's record that is kept as it is.
	maxRecord = 32 << 10
)

// DeclareH264 reads an AVCDecoderConfigurationRecord.
func DeclareH264(record []byte) (Declaration, bool) {
	if len(record) < 7 {
		return declare(H264, nil), false
	}
	own := bytes.Clone(record)
	own[avcLengthField] |= fourByteLengths

	sequences, rest, whole := cutUnits(record[6:], int(record[5]&0x1F))
	var pictures [][]byte
	if len(rest) > 0 {
		pictures, _, whole = cutUnits(rest[1:], int(rest[0]))
	}
	if !whole {
		own = nil
	}
	return declareUnits(H264, own, record[avcLengthField], append(sequences, pictures...))
}

// DeclareHEVC reads an HEVCDecoderConfigurationRecord.
func DeclareHEVC(record []byte) (Declaration, bool) {
	if len(record) <= hevcArrays {
		return declare(HEVC, nil), false
	}
	own := bytes.Clone(record)
	own[hevcLengthField] |= fourByteLengths

	var all [][]byte
	arrays, rest, whole := record[hevcArrays], own[hevcArrays+1:], true
	for ; arrays > 0 && len(rest) >= 3; arrays-- {
		if t := rest[0] & 0x3F; t >= hevcVPS && t <= hevcPPS {
			rest[0] |= arrayComplete
		}
		var units [][]byte
		units, rest, whole = cutUnits(rest[3:], int(binary.BigEndian.Uint16(rest[1:])))
		all = append(all, units...)
	}
	if !whole || arrays > 0 {
		own = nil
	}
	// Encoders list their settings here, in kilobytes that no player reads.
	const unregisteredUserData = 5
	all = slices.DeleteFunc(all, func(u []byte) bool { return hevcType(u) == hevcPrefixSEI && u[2] == unregisteredUserData })
	slices.SortStableFunc(all, func(a, b []byte) int { return int(hevcType(a)) - int(hevcType(b)) })
	return declareUnits(HEVC, own, record[hevcLengthField], all)
}

// cutUnits cuts up to n units from b, each behind two bytes of length, and reports
// whether all were there in full.
func cutUnits(b []byte, n int) (units [][]byte, rest []byte, whole bool) {
	for whole = true; n > 0 && len(b) >= 2; n-- {
		end := 2 + int(binary.BigEndian.Uint16(b))
		whole, end = end <= len(b), min(end, len(b))
		units, b = append(units, b[2:end]), b[end:]
	}
	return units, b, whole && n == 0
}

func declareUnits(id ID, record []byte, lengthField byte, units [][]byte) (Declaration, bool) {
	var config []byte
	for _, u := range units {
		config = AppendNAL(config, bytes.TrimRight(u, "\x00"))
	}
	if len(record) > maxRecord {
		record = nil
	}
	d := declare(id, record)
	d.LengthSize, d.Config = 1+int(lengthField&3), string(config)
	return d, len(config) <= maxConfig
}

// sameProfile reports whether two records agree in version, profile and level.
func sameProfile(id ID, a, b string) bool {
	const hevcLevel = 12
	if id == HEVC {
		return len(a) > hevcLevel && a[:2] == b[:2] && a[hevcLevel] == b[hevcLevel]
	}
	return len(a) > avcLengthField && a[:avcLengthField] == b[:avcLengthField]
}

// chooseSequence returns the sequence parameter set that gives the active format, or
// else the first, and the format that it gives.
func chooseSequence(sequences [][]byte, active Format, read func([]byte) Format) ([]byte, Format) {
	for _, u := range sequences {
		if read(u) == active {
			return u, active
		}
	}
	return sequences[0], read(sequences[0])
}

func (*h264Syntax) decoderConfig(units [][]byte, active Format) *Config {
	const maxSequences, maxPictures = 31, 255
	sequences, pictures := unitsOfType(units, h264Type, h264SPS), unitsOfType(units, h264Type, h264PPS)
	if len(sequences) == 0 || len(pictures) == 0 {
		return nil
	}
	sequences, pictures = sequences[:min(len(sequences), maxSequences)], pictures[:min(len(pictures), maxPictures)]
	unit, format := chooseSequence(sequences, active, func(u []byte) Format { return readH264Sequence(u).format })

	r := bitReader{rest: unit[1:]}
	profile := r.byte()
	b := []byte{1, profile, r.byte(), r.byte(), 0xFC | fourByteLengths, 0xE0 | byte(len(sequences))}
	b = appendUnits(append(appendUnits(b, sequences), byte(len(pictures))), pictures)
	if baseline, main, extended := profile == 66, profile == 77, profile == 88; !baseline && !main && !extended {
		var sps h264.SPS
		_ = sps.Unmarshal(unit) // these fields come before any that encoders get wrong
		b = append(b, 0xFC|byte(sps.ChromaFormatIdc), 0xF8|byte(sps.BitDepthLumaMinus8), 0xF8|byte(sps.BitDepthChromaMinus8), 0)
	}
	return &Config{Codec: H264, Format: format, Record: string(b)}
}

func (*hevcSyntax) decoderConfig(units [][]byte, active Format) *Config {
	arrays, count := []byte(nil), byte(0)
	for _, t := range []byte{hevcVPS, hevcSPS, hevcPPS, hevcPrefixSEI} {
		list := unitsOfType(units, hevcType, t)
		switch {
		case len(list) == 0 && t == hevcPrefixSEI:
			continue
		case len(list) == 0:
			return nil
		case t != hevcPrefixSEI:
			t |= arrayComplete
		}
		arrays, count = appendUnits(binary.BigEndian.AppendUint16(append(arrays, t), uint16(len(list))), list), count+1
	}
	unit, format := chooseSequence(unitsOfType(units, hevcType, hevcSPS), active, func(u []byte) Format { return readHEVCSequence(u).format })

	const profileTierLevelSize = 12
	r, b := bitReader{rest: unit[2:]}, []byte{1}
	layering := r.byte()
	for range profileTierLevelSize {
		b = append(b, r.byte())
	}
	var sps h265.SPS
	_ = sps.Unmarshal(unit) // these fields come before any that encoders get wrong
	subLayers, nested := 1+layering>>1&7, layering&1
	b = append(b, 0xF0, 0, 0xFC, // nothing is promised of segmentation or parallelism
		0xFC|byte(sps.ChromaFormatIdc), 0xF8|byte(sps.BitDepthLumaMinus8), 0xF8|byte(sps.BitDepthChromaMinus8),
		0, 0, // nor of the frame rate
		subLayers&7<<3|nested<<2|fourByteLengths, count)
	return &Config{Codec: HEVC, Format: format, Record: string(append(b, arrays...))}
}

func unitsOfType(units [][]byte, typeOf func([]byte) byte, t byte) [][]byte {
	return slices.DeleteFunc(slices.Clone(units), func(u []byte) bool { return typeOf(u) != t })
}

// appendUnits appends each unit behind two bytes of length.
func appendUnits(dst []byte, units [][]byte) []byte {
	for _, u := range units {
		dst = append(binary.BigEndian.AppendUint16(dst, uint16(len(u))), u...)
	}
	return dst
}
