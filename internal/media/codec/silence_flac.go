package codec

import "slices"

// flacDepthCodes are the sample sizes that every decoder knows a code for (RFC 9639, 9.1.4).
// Code zero refers to the STREAMINFO.
var flacDepthCodes = []int{0, 8, 12, 0, 16, 20, 24}

// silentFLAC makes a frame of the largest block size, for the content of a dfLa box.
func silentFLAC(record []byte) ([]byte, Time) {
	const typeAt, infoAt, smallestBlock = 4, len(flacRecordHeader), 16
	if len(record) < infoAt+flacStreamInfo || record[typeAt]&0x7F != 0 {
		return nil, 0
	}
	r := bitReader{rest: record[infoAt:], raw: true} // RFC 9639, 8.2
	minBlock, block := int(r.bits(16)), int(r.bits(16))
	r.bits(48) // frame sizes
	rate, channels, depth := int(r.bits(20)), 1+int(r.bits(3)), 1+int(r.bits(5))
	if block < smallestBlock || rate == 0 {
		return nil, 0
	}

	const fixedSync, variableSync, blockSizeFollows = 0xFFF8, 0xFFF9, 7
	var w bitWriter
	if minBlock == block {
		w.put(fixedSync, 16)
	} else {
		w.put(variableSync, 16)
	}
	w.put(blockSizeFollows, 4)
	w.put(max(0, slices.Index(flacRates[:], rate)), 4)
	w.put(channels-1, 4)
	w.put(max(0, slices.Index(flacDepthCodes, depth)), 3)
	w.put(0, 1+8) // a reserved bit, and the frame's number: in MP4, the container gives times
	w.put(block-1, 16)
	w.put(checksum(w.bytes, crc8Polynomial, 8), 8)
	w.put(0, channels*(8+depth)) // constant subframes of the value zero
	w.put(0, w.free)
	w.put(checksum(w.bytes, crc16Polynomial, 16), 16)
	return w.bytes, soundDuration(block, rate)
}
