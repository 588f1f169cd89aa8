package codec

// skipPlain is skipPlainWords in SSE2, which every amd64 processor has.
//
//go:noescape
func skipPlain(b []byte) int
