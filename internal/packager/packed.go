package packager

import (
	"bytes"
	"encoding/binary"

	"origin/internal/media"
	"origin/internal/media/codec"
)

// PackedMP3 is how CODECS names MP3 as packed audio.
const PackedMP3 = "mp4a.40.34"

// timestampTag is an ID3 tag with one PRIV frame, up to its eight bytes of timestamp.
const timestampTag = "ID3\x04\x00\x00\x00\x00\x00\x3F" + "PRIV\x00\x00\x00\x35\x00\x00" + "com.apple.streaming.transportStreamTimestamp\x00"

// CanPack reports whether the track can be served as packed audio (RFC 8216, 3.4). That
// is for MP3, which Chrome decodes, but not in MP4. Packed audio is never encrypted.
func (t *CMAFTrack) CanPack() bool { return t.key == nil && t.Periods[0].Name == "MP3" }

// Packed returns blocks [first, end) as packed audio: a timestamp, and the bare frames.
func (t *CMAFTrack) Packed(first, end int) []Piece {
	start, _ := t.before(first)
	if start > -codec.Second/10 {
		start = max(start, 0) // not all players take the wrap, and priming is too short to matter
	}
	pieces := []Piece{{Bytes: binary.BigEndian.AppendUint64([]byte(timestampTag), uint64(start.Ticks()))}}
	for ; first < min(end, t.parts); first++ {
		if f := &t.Fragments[first]; f.Size > f.DataOffset {
			at := t.OutputOffset(first)
			pieces = append(pieces, Piece{Extent: media.Extent{Start: at + int64(f.DataOffset), End: at + int64(f.Size)}})
		}
	}
	if first < end {
		frame, _ := t.Periods[len(t.Periods)-1].Silence()
		pieces = append(pieces, Piece{Bytes: bytes.Repeat(frame, t.silentBefore(end)-t.silentBefore(first))})
	}
	return pieces
}
