package packager

import "origin/internal/media"

// Build returns the index of src, in memory that grows only as the index does.
// It reads little more than the tables of an ordinary MP4 file, and all of any
// other.
//
// Content that cannot be played gives a *media.UnplayableError. A failure of src is
// wrapped, and is never one.
func Build(src media.Source) (*media.Index, error) { return BuildWithin(src, Unlimited{}) }

// Unlimited is the budget of a caller who keeps none.
type Unlimited struct{}

// Begin allows any title.
func (Unlimited) Begin(_, _ int64) error { return nil }

// Grow allows any memory.
func (Unlimited) Grow(int64) {}
