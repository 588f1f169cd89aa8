//go:build !amd64

package codec

func skipPlain(b []byte) int { return skipPlainWords(b) }
