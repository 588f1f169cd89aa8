package media

import (
	"hash/crc32"

	"origin/internal/media/mpegts"
)

// PieceSize is how much of an MPEG-TS block is checked, and then sent, at a time.
const PieceSize = 696 * mpegts.PacketSize // just under 128 KiB

// A TSLayout is what the MPEG-TS muxer needs, beside a block's samples, to write
// the block without those before it. No demuxer and no other muxer reads it.
type TSLayout struct {
	Counters [MaxTracks]uint8 // by track: the continuity counter of its first packet
	Sums     []uint32         // the Checksum of each piece, if the source is MPEG-TS
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// Checksum returns the CRC-32C of b.
func Checksum(b []byte) uint32 { return crc32.Checksum(b, castagnoli) }
