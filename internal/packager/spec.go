package packager

import "origin/internal/chunks"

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
}

// OutputID returns the name that the caches know the output by.
func (s Spec) OutputID() chunks.OutputID {
	switch muxer := int(s.Format)<<8 | s.Revision; s.Format {
	case Raw:
		return chunks.Raw
	case CMAF:
		return chunks.Packaged(muxer, 0)
	default:
		return chunks.Packaged(muxer, s.Stream)
	}
}
