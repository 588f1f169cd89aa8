// Package chunks names the unit that the origin fetches, holds in RAM and stores
// on disk. A chunk is a sequence of neighbouring blocks of one stream: as a rule
// one segment of a title, or one fixed-size block of a raw object.
//
// These names are written to disk, so the hashes behind them must not change.
package chunks

import (
	"crypto/sha256"
	"encoding/binary"
	"slices"
	"strconv"
)

// Title stands for an object key. It outlives the versions of the object, and
// so does the demand that is counted under it.
type Title uint64

// TitleOf returns the Title of an object key.
func TitleOf(key string) Title { return Title(hash(key)) }

// Source stands for the content of an object at one time.
type Source uint64

// SourceOf returns the Source of an object with this ETag and size.
func SourceOf(etag string, size int64) Source {
	return Source(hash(strconv.FormatInt(size, 10) + " " + etag))
}

// OutputID tells apart the streams that are made from one source.
type OutputID uint32

// Raw is the source itself, byte for byte.
const Raw OutputID = 0

// RawSlices is the source too, cut into smaller chunks. They are never stored.
const RawSlices OutputID = 1

// Packaged returns the OutputID of a title's nth stream as some muxer makes it.
// The muxer's low byte is its revision, from 1. The four bits above are its format, and
// the next four its encryption scheme.
func Packaged(muxer, n int) OutputID { return OutputID(muxer<<16 | n) }

// Split returns what Packaged took.
func (id OutputID) Split() (muxer, n int) { return int(id >> 16), int(id & 0xffff) }

// Encrypted reports whether the muxer has an encryption scheme.
func (id OutputID) Encrypted() bool { return id>>28 != 0 }

// Main returns the OutputID of the stream that alternate audio is played beside, and
// any other as it is.
func (id OutputID) Main() OutputID {
	if muxer, _ := id.Split(); muxer != 0 {
		return Packaged(muxer, 0)
	}
	return id
}

// Stream names an immutable sequence of bytes.
type Stream struct {
	Title    Title
	Source   Source
	OutputID OutputID
	Chunks   uint32 // how many chunks it is cut into
}

// Chunk returns the ID of the stream's nth chunk.
func (s Stream) Chunk(n int) ID { return ID{Stream: s, N: uint32(n)} }

// keyBits are those of a Source that a key's fingerprint changes. An OutputID has too few
// to spare. The rest are enough to tell, all but always, that an object has been replaced.
const keyBits = 1<<48 - 1

// Under returns the name of a stream that is encrypted by the key with a fingerprint.
// That is zero unless its OutputID is Encrypted.
func (s Stream) Under(fingerprint uint64) Stream {
	s.Source ^= Source(fingerprint & keyBits)
	return s
}

// IsOf reports whether a stream is made from any of some sources.
func (s Stream) IsOf(sources ...Source) bool {
	return slices.ContainsFunc(sources, func(source Source) bool {
		return s.Source == source || s.OutputID.Encrypted() && (s.Source^source)&^keyBits == 0
	})
}

// Replaces reports whether a stream makes another useless: it is of the same
// title, but from another source or by another revision of the same muxer. One
// key does not replace another, since viewers of both overlap when a secret is rotated.
func (s Stream) Replaces(old Stream) bool {
	muxer, oldMuxer := s.OutputID>>16, old.OutputID>>16
	repackaged := muxer != 0 && oldMuxer != 0 && muxer>>8 == oldMuxer>>8 && muxer != oldMuxer
	changed := s.Source ^ old.Source
	if s.OutputID.Encrypted() || old.OutputID.Encrypted() {
		changed &^= keyBits
	}
	return s.Title == old.Title && (changed != 0 || repackaged)
}

// ID names one chunk.
type ID struct {
	Stream
	N uint32
}

func hash(s string) uint64 {
	sum := sha256.Sum256([]byte(s))
	return binary.BigEndian.Uint64(sum[:])
}
