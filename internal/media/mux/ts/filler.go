package ts

import (
	"bytes"

	"origin/internal/media/mpegts"
)

// Filler returns null packets, at least one, that bring size bytes of packets to a
// multiple of align.
func Filler(size int64, align int) (packets []byte) {
	const nullHeader = "\x47\x1F\xFF\x10"
	for len(packets) == 0 || (size+int64(len(packets)))%int64(align) != 0 {
		packets = append(append(packets, nullHeader...), bytes.Repeat([]byte{0xFF}, mpegts.PacketSize-len(nullHeader))...)
	}
	return packets
}
