package packager

import "origin/internal/media"

// BuildWithin is Build for a caller who keeps a budget.
func BuildWithin(src media.Source, budget media.Budget) (*media.Index, error) {
	return build(src, budget, false)
}

// BuildSilent is like BuildWithin, but accepts a video none of whose audio can be served.
// It is for a source whose sound comes from another file.
func BuildSilent(src media.Source, budget media.Budget) (*media.Index, error) {
	return build(src, budget, true)
}

func build(src media.Source, budget media.Budget, silent bool) (*media.Index, error) {
	if src.Size() == 0 {
		return nil, media.Unplayable("the file is empty")
	}
	pass, err := probeSource(src, &costMeter{budget: budget}, silent)
	if err != nil {
		return nil, err
	}

	// Every block declares its stream's tracks, so they are settled before the
	// first is cut. The first pass goes by what it has seen by then.
	b, err := pass(nil)
	if err == nil && b.misjudged() {
		b, err = pass(b.used)
	}
	if err != nil {
		return nil, err
	}
	return b.finish()
}
