package catalog

import (
	"context"
	"slices"

	"origin/internal/catalog/discover"
	"origin/internal/catalog/store"
	"origin/internal/ladder"
)

// maxLadderChecks bounds the folders that wait to be checked. Any more are
// queued again by the next listing.
const maxLadderChecks = 4096

// ladderChecks queues the folders whose ladder record may be out of date.
type ladderChecks struct {
	store   *store.Store
	folders chan string
}

// add queues a folder if its stored titles suggest that it has become a ladder, has
// changed, or is one no longer. It reads only the store, so a listing can find every
// ladder without holding any folder in memory.
func (q *ladderChecks) add(folder string) {
	if folder == "." {
		return
	}
	videos := discover.StoredVideos(q.store, folder, ladder.MaxFiles+1)
	listed, established := q.store.Ladder(folder)
	// Each listing brings every folder here, and names alone rule most of them out.
	if !established && (len(videos) < 2 || ladder.Possible(videos) != nil) {
		return
	}
	var records []Record
	for _, key := range videos {
		if r, ok := q.store.Record(key); ok {
			records = append(records, r)
		}
	}
	if established && listed.Version == ladderVersion(records) {
		return
	}
	if keys, _ := arrange(records); !established && len(keys) < 2 {
		return
	}
	if slices.ContainsFunc(records, func(r Record) bool { return r.State == Pending }) {
		return // the end of its indexing queues the folder again
	}
	select {
	case q.folders <- folder:
	default:
	}
}

// runLadderChecks brings the ladder record of each queued folder up to date.
func (c *Catalog) runLadderChecks(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case folder := <-c.ladderChecks.folders:
			if _, err := c.groups.scans.afresh(ctx, discover.FolderKey(folder)); err == nil {
				_, _ = c.ladder(ctx, folder) // it stores the record
			}
		}
	}
}
