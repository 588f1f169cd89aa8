package packager

import "origin/internal/media"

// BuildWithin is Build for a caller who keeps a budget.
func BuildWithin(src media.Source, budget media.Budget) (*media.Index, error) {
	return media.BuildWithin(src, budget)
}
