package codec

import (
	"encoding/binary"
	"iter"
)

// These take apart a sample as a Splitter emits it, for a muxer that needs no framing.

// nextLongStartCode returns where the first long start code after b's own start lies,
// or len(b).
func nextLongStartCode(b []byte) int {
	for at := len(LongStartCode); at < len(b); at += len(startCode) {
		i := indexStartCode(b[at:])
		if i < 0 {
			break
		}
		if at += i; i > 0 && b[at-1] == 0 {
			return at - 1
		}
	}
	return len(b)
}

// ReplaceStartCodes writes each NAL unit's length over its long start code.
func ReplaceStartCodes(b []byte) {
	for len(b) >= len(LongStartCode) {
		end := nextLongStartCode(b)
		binary.BigEndian.PutUint32(b, uint32(end-len(LongStartCode)))
		b = b[end:]
	}
}

// LeadingUnits goes through the NAL units before a picture's first slice. It returns the
// bytes of its delimiter and, for a sync sample, of its parameter sets. other, unless
// nil, is given each of the rest. All of those include their start codes.
func LeadingUnits(id ID, b []byte, sync Sync, other func(unit []byte)) (delimiter, sets int) {
	for first := true; len(b) > len(LongStartCode); first = false {
		header := b[len(LongStartCode):]
		isDelimiter, _ := ClassifyNAL(id, header)
		isSet, isSlice := h264Type(header) == h264SPS || h264Type(header) == h264PPS, h264Type(header) <= h264IDR
		if id == HEVC {
			isSet, isSlice = hevcType(header) >= hevcVPS && hevcType(header) <= hevcPPS, hevcType(header) < hevcVPS
		}
		if isSlice || sync == NonSync && !first {
			break
		}
		end := nextLongStartCode(b)
		switch {
		case isDelimiter && first:
			delimiter = end
		case isSet && sync != NonSync:
			sets += end
		case other != nil:
			other(b[:end])
		}
		b = b[end:]
	}
	return delimiter, sets
}

// Payloads yields a sample without its ADTS or Opus control headers. Only AAC from
// LATM can have more than one piece.
func Payloads(id ID, b []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		switch id {
		case AAC, LATM:
			for len(b) >= adtsHeader {
				header, size := adtsHeaderSize(b), min(parseADTS(b).size, len(b))
				if size <= header || !yield(b[header:size]) {
					return
				}
				b = b[size:]
			}
		case Opus:
			yield(b[len(b)-min(opusPacketSize(b), len(b)):])
		default:
			yield(b)
		}
	}
}

// opusPacketSize reads the length in a control header.
func opusPacketSize(b []byte) (size int) {
	for _, c := range b[min(2, len(b)):] {
		if size += int(c); c != 0xFF {
			break
		}
	}
	return size
}
