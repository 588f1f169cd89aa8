package mpegts

import (
	"bytes"
	"math/rand/v2"
	"testing"
)

func TestPayloadsAreCopiedAlikeOnEveryProcessor(t *testing.T) {
	src := make([]byte, 2000)
	_, _ = rand.NewChaCha8([32]byte{}).Read(src)
	for _, strides := range [][2]int{{payloadSize, PacketSize}, {payloadSize, 204}, {PacketSize, payloadSize}} {
		for n := 1; n < 9; n++ {
			got, want := make([]byte, len(src)), make([]byte, len(src))
			copyPayloads(got[n:], strides[0], src[3:], strides[1], n)
			copyPayloadsPlain(want[n:], strides[0], src[3:], strides[1], n)
			if !bytes.Equal(got, want) {
				t.Errorf("%d payloads at strides %v differ", n, strides)
			}
		}
	}
}
