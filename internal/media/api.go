// Package media indexes uploaded files and packages them as MPEG-TS blocks.
package media

import (
	"errors"
	"io"
)

// Build reads src once and returns its index.
func Build(src Source) (*Index, error) { return nil, unplayable("no reader for %d bytes", src.Size()) }

// Package writes blocks [first, end) of a stream.
func (x *Index) Package(w io.Writer, src Source, stream, first, end int) error {
	return errors.ErrUnsupported
}

// MarshalBinary encodes the index for storage.
func (x *Index) MarshalBinary() ([]byte, error) { return nil, errors.ErrUnsupported }

// UnmarshalBinary decodes a stored index.
func (x *Index) UnmarshalBinary([]byte) error { return errors.ErrUnsupported }

// Footprint returns about how many bytes of memory the index holds.
func (x *Index) Footprint() int64 { return 0 }
