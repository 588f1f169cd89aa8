package packager

import (
	"io"

	"origin/internal/media"
)

// WriteTS writes blocks [first, end) of a stream as MPEG-TS.
func WriteTS(w io.Writer, x *media.Index, src media.Source, stream, first, end int) error {
	return x.Package(w, src, stream, first, end)
}
