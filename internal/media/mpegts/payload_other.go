//go:build !amd64

package mpegts

func copyPayloads(dst []byte, dstStride int, src []byte, srcStride, n int) {
	copyPayloadsPlain(dst, dstStride, src, srcStride, n)
}
