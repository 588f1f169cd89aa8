package mpegts

import "golang.org/x/sys/cpu"

func copyPayloads(dst []byte, dstStride int, src []byte, srcStride, n int) {
	if !cpu.X86.HasAVX2 {
		copyPayloadsPlain(dst, dstStride, src, srcStride, n)
		return
	}
	_, _ = dst[(n-1)*dstStride+payloadSize-1], src[(n-1)*srcStride+payloadSize-1] // the assembly checks no bounds
	copyPayloadsAVX2(&dst[0], dstStride, &src[0], srcStride, n)
}

//go:noescape
func copyPayloadsAVX2(dst *byte, dstStride int, src *byte, srcStride, n int)
