package pfp

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"

	"origin/internal/tier/forecast"
)

// Format 1 of a History is this line, then a historyHead, its titleRecords and
// its streamRecords as encoding/binary lays them out in little-endian order, and
// last the CRC-32 of all that.
const magic = "origin demand 1\n"

var errDamaged = errors.New("the demand history is damaged, or of an unknown format")

// MarshalBinary implements encoding.BinaryMarshaler.
func (h *History) MarshalBinary() (data []byte, err error) {
	size := len(magic) + binary.Size(&h.head) + binary.Size(h.titles) + binary.Size(h.streams) + crc32.Size
	data = append(make([]byte, 0, size), magic...)
	for _, part := range []any{&h.head, h.titles, h.streams} {
		if data, err = binary.Append(data, binary.LittleEndian, part); err != nil {
			return nil, err
		}
	}
	return binary.LittleEndian.AppendUint32(data, crc32.ChecksumIEEE(data)), nil
}

// UnmarshalBinary implements encoding.BinaryUnmarshaler.
func (h *History) UnmarshalBinary(data []byte) error {
	end := len(data) - crc32.Size
	if end < len(magic) || !bytes.HasPrefix(data, []byte(magic)) ||
		crc32.ChecksumIEEE(data[:end]) != binary.LittleEndian.Uint32(data[end:]) {
		return errDamaged
	}
	body := bytes.NewReader(data[len(magic):end])
	read := func(part any) bool { return binary.Read(body, binary.LittleEndian, part) == nil }
	if !read(&h.head) {
		return errDamaged
	}
	titles, streams := int(h.head.Titles), int(h.head.Streams)
	if body.Len() != titles*binary.Size(titleRecord{})+streams*binary.Size(streamRecord{}) {
		return errDamaged
	}
	h.titles, h.streams = make([]titleRecord, titles), make([]streamRecord, streams)
	if !read(h.titles) || !read(h.streams) || !h.valid() {
		return errDamaged
	}
	return nil
}

func (h *History) valid() bool {
	valid := h.head.Model.Valid() && forecast.Counts(h.head.Packaged[:]...) && forecast.Counts(h.head.Raw[:]...)
	for _, r := range h.titles {
		valid = valid && h.head.Model.Fits(&r.Demand)
	}
	for _, r := range h.streams {
		valid = valid && r.ID.Chunks > 0 && forecast.Counts(r.Watched)
	}
	return valid
}
