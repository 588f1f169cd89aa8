package chunks_test

import (
	"testing"

	"origin/internal/chunks"
)

func TestOnlyAnotherSourceReplacesAnEncryptedStream(t *testing.T) {
	const ts, aes = 1, 1 << 12
	variants := func(etag string) []chunks.Stream {
		plain := chunks.Stream{Title: 1, Source: chunks.SourceOf(etag, 100), OutputID: chunks.Packaged(ts, 0)}
		raw, encrypted := plain, plain
		raw.OutputID, encrypted.OutputID = chunks.Raw, chunks.Packaged(aes|ts, 0)
		return []chunks.Stream{raw, plain, encrypted.Under(0x1234_5678_9ABC_DEF0), encrypted.Under(0x1234_0678_9ABC_DEF0)}
	}
	for i, s := range variants("a") {
		for j, other := range variants("a") {
			if s.Replaces(other) || i != j && s == other {
				t.Errorf("%x replaces or is %x", s, other)
			}
		}
		for _, other := range variants("b") {
			if !s.Replaces(other) {
				t.Errorf("%x does not replace %x", s, other)
			}
		}
	}
}
