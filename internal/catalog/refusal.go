package catalog

import (
	"context"
	"regexp"

	"origin/internal/media"
)

// mendable matches the reasons for which an earlier release refused a file that may
// play now. Any audio codec counts, as the reason names only one of the tracks and
// another may be FLAC. A file that is refused again costs a read of its header.
var mendable = regexp.MustCompile(`^the (video is (VP9|AV1)|audio is .+), which HLS players do not take`)

// IsFinal reports whether a file that was found unplayable under a given media.Facts
// is sure to be refused by this release too.
func IsFinal(reason string, facts int) bool {
	return facts >= media.Facts || !mendable.MatchString(reason)
}

// deservesRetry reports whether a title has failed in a way that this release may mend.
func deservesRetry(r Record) bool { return r.State == Failed && !IsFinal(r.Error, r.Facts) }

// retryFailed makes every title that deserves a retry pending, without waiting for a
// request to load its record.
func (b *builder) retryFailed(ctx context.Context) {
	if b.store.Counts().Failed == 0 {
		return
	}
	for h := range b.store.Titles(ctx, "") {
		if h.State != Failed {
			continue
		}
		if r, _ := b.store.Record(h.Key); deservesRetry(r) {
			b.entries.known(r.Key)
			b.wakeBacklog()
		}
	}
}
