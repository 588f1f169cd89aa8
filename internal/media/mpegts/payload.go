package mpegts

// copyPayloadsPlain is copyPayloads for any processor. That copies n > 0 full
// payloads, which lie at given strides and do not overlap. Nearly every byte that
// is packaged passes through it twice.
func copyPayloadsPlain(dst []byte, dstStride int, src []byte, srcStride, n int) {
	for i := range n {
		copy(dst[i*dstStride:][:payloadSize], src[i*srcStride:])
	}
}
