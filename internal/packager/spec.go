package packager

import (
	"origin/internal/chunks"
	"origin/internal/media/crypt"
)

// Format is a kind of output. Its number is part of cache files' names.
type Format uint8

// The formats.
const (
	TS Format = iota
	Raw
	CMAF
)

// Spec names one output of a source, in URLs, cache keys and messages between
// nodes. With the source's version it decides every byte.
type Spec struct {
	Format Format
	// Revision is that of the format's muxer, from 1 to 255. It grows whenever the
	// same source would give other bytes or chunks. Raw has none.
	Revision int
	// Stream is the place in media.Index.Streams of the tracks that it holds. A CMAF
	// output holds all tracks, and this is the place in media.Movie.Tracks of the one
	// that is wanted.
	Stream int

	// These name the key of an encrypted output, and are otherwise zero. The Fingerprint
	// keeps two keys apart that a key server has given one ID.
	Title       string // as in crypt.Key
	Scheme      crypt.Scheme
	KeyID       [16]byte
	Fingerprint uint64
}

// Under returns the Spec of the same output as a key encrypts it, or for nil in the clear.
func (s Spec) Under(key *crypt.Key) Spec {
	if key == nil {
		return Spec{Format: s.Format, Revision: s.Revision, Stream: s.Stream}
	}
	s.Title, s.Scheme, s.KeyID, s.Fingerprint = key.Title, key.Scheme, key.ID, key.Fingerprint()
	return s
}

// OutputID returns the name that the caches know the output by. That of an encrypted
// output is completed by chunks.Stream.Under.
func (s Spec) OutputID() chunks.OutputID {
	switch muxer := int(s.Scheme)<<12 | int(s.Format)<<8 | s.Revision; s.Format {
	case Raw:
		return chunks.Raw
	case CMAF:
		return chunks.Packaged(muxer, 0)
	default:
		return chunks.Packaged(muxer, s.Stream)
	}
}
