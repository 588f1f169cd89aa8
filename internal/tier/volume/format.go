package volume

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"strings"

	"origin/internal/chunks"
)

// Format 1. A chunk's file holds its bytes and nothing else. All that is known
// about it is in its path, as hexadecimal numbers:
//
//	v1/<top byte of title>/<title>-<source>-<rendition>-<chunks>-<n>-<size>-<checksum>
//
// The checksum is the CRC-32C of the ID followed by the bytes. A file is written
// under another name and then renamed, so a killed process leaves no short chunk.
// It is not synced: what a power cut damages fails its checksum.
//
// Files are never changed, only unlinked. sendfile leaves references to their
// pages in socket buffers, so reusing a file could alter bytes already "sent".
const (
	formatFolder = "v1"
	Shards       = 256 // subfolders
	partSuffix   = ".part"
	// allocationUnit is what common file systems round a file's size up to.
	allocationUnit = 4096
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// Name is what a file's name says about it.
type Name struct {
	ID   chunks.ID
	Size int64
	Sum  uint32
}

func (n Name) String() string {
	return fmt.Sprintf("%016x-%016x-%x-%x-%x-%x-%08x",
		n.ID.Title, n.ID.Source, n.ID.OutputID, n.ID.Chunks, n.ID.N, n.Size, n.Sum)
}

// Shard returns the name of the file's subfolder.
func (n Name) Shard() string { return shardName(ShardOf(n.ID.Title)) }

// ShardOf returns the subfolder that has all of a title.
func ShardOf(title chunks.Title) uint8 { return uint8(title >> 56) }

func shardName(shard uint8) string { return fmt.Sprintf("%02x", shard) }

// Footprint returns what a chunk of some size counts against a budget.
func Footprint(size int64) int64 {
	return (size + allocationUnit - 1) / allocationUnit * allocationUnit
}

// Footprint returns what the file counts against a budget.
func (n Name) Footprint() int64 { return Footprint(n.Size) }

// hexDigits has one more than the value of each digit.
var hexDigits = func() (table [256]uint8) {
	for value, c := range "0123456789abcdef" {
		table[c] = uint8(value + 1)
	}
	return table
}()

// parseName takes only what String gives, since the path is made from the name.
func parseName(s string) (Name, bool) {
	var v [7]uint64
	for i, digits := range [len(v)]struct{ least, most int }{{16, 16}, {16, 16}, {1, 8}, {1, 8}, {1, 8}, {1, 8}, {8, 8}} {
		field, rest, more := strings.Cut(s, "-")
		padded := len(field) > digits.least && field[0] == '0'
		if len(field) < digits.least || len(field) > digits.most || padded || more != (i < len(v)-1) {
			return Name{}, false
		}
		for _, c := range []byte(field) {
			if hexDigits[c] == 0 {
				return Name{}, false
			}
			v[i] = v[i]<<4 | uint64(hexDigits[c]-1)
		}
		s = rest
	}
	stream := chunks.Stream{
		Title: chunks.Title(v[0]), Source: chunks.Source(v[1]), OutputID: chunks.OutputID(v[2]), Chunks: uint32(v[3]),
	}
	n := Name{ID: stream.Chunk(int(v[4])), Size: int64(v[5]), Sum: uint32(v[6])}
	return n, n.ID.N < n.ID.Chunks && n.Size > 0
}

// Checksum returns the Sum of a chunk that is given in pieces.
func Checksum(id chunks.ID, pieces ...[]byte) uint32 {
	head := binary.BigEndian.AppendUint64(nil, uint64(id.Title))
	head = binary.BigEndian.AppendUint64(head, uint64(id.Source))
	for _, v := range []uint32{uint32(id.OutputID), id.Chunks, id.N} {
		head = binary.BigEndian.AppendUint32(head, v)
	}
	sum := crc32.Checksum(head, castagnoli)
	for _, p := range pieces {
		sum = crc32.Update(sum, castagnoli, p)
	}
	return sum
}
