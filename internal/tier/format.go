package tier

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"strings"

	"origin/internal/runs"
)

// Format 1. A run's file holds its bytes and nothing else. All that is known
// about it is in its path, as hexadecimal numbers:
//
//	v1/<top byte of title>/<title>-<source>-<rendition>-<runs>-<n>-<size>-<checksum>
//
// The checksum is the CRC-32C of the ID followed by the bytes. A file is written
// under another name and then renamed, so a killed process leaves no short run.
// It is not synced: what a power cut damages fails its checksum.
//
// Files are never changed, only unlinked. sendfile leaves references to their
// pages in socket buffers, so reusing a file could alter bytes already "sent".
const (
	formatFolder = "v1"
	shards       = 256
	partSuffix   = ".part"
	// allocationUnit is what common file systems round a file's size up to.
	allocationUnit = 4096
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// name is what a file's name says about it.
type name struct {
	id   runs.ID
	size int64
	sum  uint32
}

func (n name) String() string {
	return fmt.Sprintf("%016x-%016x-%x-%x-%x-%x-%08x",
		n.id.Title, n.id.Source, n.id.Rendition, n.id.Runs, n.id.N, n.size, n.sum)
}

func (n name) shard() string { return shardName(shardOf(n.id.Title)) }

func shardOf(title runs.Title) uint8 { return uint8(title >> 56) }

func shardName(shard uint8) string { return fmt.Sprintf("%02x", shard) }

// Footprint returns what a run of some size counts against a budget.
func Footprint(size int64) int64 {
	return (size + allocationUnit - 1) / allocationUnit * allocationUnit
}

func (n name) footprint() int64 { return Footprint(n.size) }

// hexDigits has one more than the value of each digit.
var hexDigits = func() (table [256]uint8) {
	for value, c := range "0123456789abcdef" {
		table[c] = uint8(value + 1)
	}
	return table
}()

// parseName takes only what String gives, since the path is made from the name.
func parseName(s string) (name, bool) {
	var v [7]uint64
	for i, digits := range [len(v)]struct{ least, most int }{{16, 16}, {16, 16}, {1, 8}, {1, 8}, {1, 8}, {1, 8}, {8, 8}} {
		field, rest, more := strings.Cut(s, "-")
		padded := len(field) > digits.least && field[0] == '0'
		if len(field) < digits.least || len(field) > digits.most || padded || more != (i < len(v)-1) {
			return name{}, false
		}
		for _, c := range []byte(field) {
			if hexDigits[c] == 0 {
				return name{}, false
			}
			v[i] = v[i]<<4 | uint64(hexDigits[c]-1)
		}
		s = rest
	}
	stream := runs.Stream{
		Title: runs.Title(v[0]), Source: runs.Source(v[1]), Rendition: runs.Rendition(v[2]), Runs: uint32(v[3]),
	}
	n := name{id: stream.Run(int(v[4])), size: int64(v[5]), sum: uint32(v[6])}
	return n, n.id.N < n.id.Runs && n.size > 0
}

func checksum(id runs.ID, pieces ...[]byte) uint32 {
	head := binary.BigEndian.AppendUint64(nil, uint64(id.Title))
	head = binary.BigEndian.AppendUint64(head, uint64(id.Source))
	for _, v := range []uint32{uint32(id.Rendition), id.Runs, id.N} {
		head = binary.BigEndian.AppendUint32(head, v)
	}
	sum := crc32.Checksum(head, castagnoli)
	for _, p := range pieces {
		sum = crc32.Update(sum, castagnoli, p)
	}
	return sum
}
