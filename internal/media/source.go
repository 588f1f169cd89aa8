package media

import (
	"bytes"
	"errors"
	"fmt"
	"io"
)

// A Source is an uploaded file whose content does not change.
type Source interface {
	Size() int64
	// Open reads length bytes from offset. Each call is one archive request, and
	// several may be under way at once.
	Open(offset, length int64) (io.ReadCloser, error)
}

// Bytes is a Source held in memory.
type Bytes []byte

// Size returns the length of b.
func (b Bytes) Size() int64 { return int64(len(b)) }

// Open returns a reader of b[offset:offset+length].
func (b Bytes) Open(offset, length int64) (io.ReadCloser, error) {
	if offset < 0 || length < 0 || length > b.Size()-offset {
		return nil, fmt.Errorf("%d bytes at %d are outside a source of %d", length, offset, len(b))
	}
	return io.NopCloser(bytes.NewReader(b[offset : offset+length])), nil
}

// ReaderAt returns a Source of the first size bytes of r, such as a file.
func ReaderAt(r io.ReaderAt, size int64) Source { return readerAt{r, size} }

type readerAt struct {
	r    io.ReaderAt
	size int64
}

func (s readerAt) Size() int64 { return s.size }

func (s readerAt) Open(offset, length int64) (io.ReadCloser, error) {
	return io.NopCloser(io.NewSectionReader(s.r, offset, length)), nil
}

// ErrMismatch means that a source does not hold what its index says.
var ErrMismatch = errors.New("the source does not match its index")
