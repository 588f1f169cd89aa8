package codec

import "bytes"

// captionsMark introduces caption data in SEI messages and in MPEG-2 user data
// (ATSC A/53 Part 4, 6.2.3).
const captionsMark = "GA94\x03"

// readSEI looks through the messages of an SEI unit, given without its NAL
// header. H.264 (D.1) and H.265 (D.2) number these two alike.
func readSEI(body []byte) (recoveryPoint, captions bool) {
	const registeredUserData, recovery = 4, 6
	for r := (bitReader{rest: body}); len(r.rest) > 2; {
		kind, size := r.sum(), r.sum()
		switch kind {
		case recovery:
			recoveryPoint = true
		case registeredUserData:
			captions = captions || bytes.HasPrefix(r.rest, []byte("\xB5\x00\x31"+captionsMark))
		}
		for ; size > 0 && r.more(); size-- {
			r.nextByte()
		}
	}
	return recoveryPoint, captions
}
