package codec

import "golang.org/x/sys/cpu"

func skipPlain(b []byte) int {
	if cpu.X86.HasAVX2 {
		return skipPlainAVX2(b)
	}
	return skipPlainWords(b)
}

//go:noescape
func skipPlainAVX2(b []byte) int
