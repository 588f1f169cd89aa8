package packager

import "origin/internal/chunks"

// Format is a kind of output. Its number is part of cache files' names.
type Format uint8

// The formats.
const (
	TS Format = iota
	Raw
)

// Spec names one output of a source, in URLs, cache keys and messages between
// nodes. With the source's version it decides every byte.
type Spec struct {
	Format Format
	// Revision is that of the format's muxer, from 1 to 255. It grows whenever the
	// same source would give other bytes or chunks. Raw has none.
	Revision int
	// Stream is the place in media.Index.Streams of the tracks that it holds.
	Stream int
}

// OutputID returns the name that the caches know the output by.
func (s Spec) OutputID() chunks.OutputID {
	if s.Format == Raw {
		return chunks.Raw
	}
	return chunks.Packaged(int(s.Format)<<8|s.Revision, s.Stream)
}
