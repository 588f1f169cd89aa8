package packager

import "origin/internal/media"

// IsCurrent reports whether an index has all that this release can learn of its source.
// One that is not still serves MPEG-TS, and Build gives one that serves the same bytes.
func IsCurrent(x *media.Index) bool { return x.Facts >= media.Facts }
