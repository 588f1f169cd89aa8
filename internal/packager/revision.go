package packager

import (
	"cmp"
	"errors"

	"origin/internal/media"
	"origin/internal/media/mux/cmaf"
	"origin/internal/media/mux/ts"
)

// ErrOutdated means that an output needs an index that this release has built.
var ErrOutdated = errors.New("the index is from an earlier release")

// IsCurrent reports whether an index has all that this release can learn of its source.
// One that is not may still serve some outputs, and Build gives one that serves those
// with the same bytes.
func IsCurrent(x *media.Index) bool { return ServesTS(x) && servesCMAF(x) }

// ServesTS reports whether an index was measured by this release's MPEG-TS muxer.
func ServesTS(x *media.Index) bool { return cmp.Or(x.TSRevision, 1) == ts.Revision }

func servesCMAF(x *media.Index) bool {
	return x.Facts >= media.Facts && (x.Movie == nil || x.Movie.Revision == cmaf.Revision)
}
