package codec

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"math/bits"
)

// A dfLa box has a version and flags, and then metadata blocks (RFC 9639, 8.1).
const (
	// flacRecordHeader declares one block, the last, which is a STREAMINFO.
	flacRecordHeader = "\x00\x00\x00\x00\x80\x00\x00\x22"
	flacStreamInfo   = 34
	// flacFormatField is where that has 20 bits of sample rate, 3 of channels and 5 of depth.
	flacFormatField = len(flacRecordHeader) + 10
)

// crc8Polynomial is x^8 + x^2 + x + 1, which guards a frame header.
const crc8Polynomial = 0x107

// flacRates are the sample rates that a frame header has codes for (9.1.2). Code zero
// refers to the STREAMINFO.
var flacRates = [16]int{0, 88200, 176400, 192000, 8000, 16000, 22050, 24000, 32000, 44100, 48000, 96000}

// DeclareFLAC reads metadata blocks, behind the version and flags of a dfLa box or
// the stream marker that Matroska keeps. Only the STREAMINFO matters to a decoder.
func DeclareFLAC(record []byte) (Declaration, bool) {
	const start = len(flacRecordHeader)
	if len(record) < start+flacStreamInfo || record[4]&0x7F != 0 || !bytes.HasPrefix(record[5:], []byte(flacRecordHeader[5:])) {
		return declare(FLAC, nil), false
	}
	d := declare(FLAC, append([]byte(flacRecordHeader), record[start:start+flacStreamInfo]...))
	return d, flacConfig(d.Record).SampleRate > 0
}

func flacConfig(record string) *Config {
	r := bitReader{rest: []byte(record[flacFormatField:]), raw: true}
	rate, channels, depth := int(r.bits(20)), 1+int(r.bits(3)), 1+int(r.bits(5))
	return &Config{Codec: FLAC, Record: record, Format: Format{Name: string(FLAC), RFC6381: "fLaC", SampleRate: rate, Channels: channels, BitDepth: depth}}
}

// flacRecordOf writes a record that promises nothing but a format.
func flacRecordOf(f Format) string {
	const leastBlock, mostBlock = 16, 1<<16 - 1
	b := make([]byte, len(flacRecordHeader)+flacStreamInfo)
	binary.BigEndian.PutUint32(b[copy(b, flacRecordHeader):], leastBlock<<16|mostBlock)
	binary.BigEndian.PutUint32(b[flacFormatField:], uint32(f.SampleRate<<12|(f.Channels-1)<<9|(f.BitDepth-1)<<4))
	return string(b)
}

// readFLACHeader reads a frame header (9.1), which may leave parts of its format to
// the stream's. It finds no samples if there is no sound header.
func readFLACHeader(frame []byte, stream Format) (samples int, f Format) {
	const syncCode, lastAssignment = 0x7FFC, 10
	r := bitReader{rest: frame, raw: true}
	field := func(n int) int { return int(r.bits(n)) }
	if field(16)>>1 != syncCode {
		return 0, stream
	}
	size, rate, assignment, depth := field(4), field(4), field(4), field(4)>>1
	field(8 * max(bits.LeadingZeros8(^r.byte())-1, 0)) // the rest of a number that is coded like UTF-8

	switch samples = [...]int{1: 192, 576, 1152, 2304, 4608, 8: 256, 512, 1024, 2048, 4096, 8192, 16384, 32768}[size]; size {
	case 6, 7:
		samples = 1 + field(8*(size-5))
	}
	f = stream
	switch rate {
	case 0: // the stream's
	case 12:
		f.SampleRate = 1000 * field(8)
	case 13:
		f.SampleRate = field(16)
	case 14:
		f.SampleRate = 10 * field(16)
	default:
		f.SampleRate = flacRates[rate]
	}
	if f.Channels = 1 + assignment; assignment >= 8 {
		f.Channels = 2 // coded as a difference
	}
	f.BitDepth = cmp.Or([...]int{0, 8, 12, 0, 16, 20, 24, 32}[depth], stream.BitDepth)

	header := frame[:len(frame)-len(r.rest)]
	if !r.more() || checksum(header, crc8Polynomial, 8) != field(8) || f.SampleRate == 0 || assignment > lastAssignment {
		return 0, stream
	}
	return samples, f
}

// A flacInspector reads the headers of FLAC frames.
type flacInspector struct {
	description SampleDescription
	config      *Config
}

func (in *flacInspector) Inspect(frame []byte, _ bool) Facts {
	samples, format := readFLACHeader(in.description.Restore(frame), in.config.Format)
	if format != in.config.Format {
		in.config = flacConfig(flacRecordOf(format))
	}
	return Facts{Sync: Key, Duration: soundDuration(samples, format.SampleRate), Description: in.description, Format: format, Config: in.config}
}
