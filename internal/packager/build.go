package packager

import "origin/internal/media"

// Build returns the index of src.
func Build(src media.Source) (*media.Index, error) { return media.Build(src) }
