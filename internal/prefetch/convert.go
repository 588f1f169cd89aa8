package prefetch

import (
	"context"
	"errors"
	"slices"
	"time"

	"origin/internal/chunks"
)

// checkTracksEvery is how soon it is noticed that a held title's tracks have left the derived
// store. Each check lists that, which in a bucket has a price.
const checkTracksEvery = time.Minute

var errConverting = errors.New("it is being converted, and is fetched once that is done")

// convert is Options.Convert for the title that a file is played in.
func (f *Fetcher) convert(ctx context.Context, file string) (converting bool, _ error) {
	if whole, isPart := f.Catalog.PartOf(file); isPart {
		file = whole.Key
	}
	return f.Convert(ctx, file)
}

// mayLackTracks reports whether a hold is due to be looked at, though all that it names is on disk.
func (h hold) mayLackTracks() bool {
	derived := func(s chunks.Stream) bool { return s.Title != chunks.TitleOf(h.key) }
	return h.converting || time.Since(h.checked) >= checkTracksEvery && (len(h.streams) == 0 || slices.ContainsFunc(h.streams, derived))
}
