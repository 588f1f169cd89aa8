package catalog

import (
	"slices"

	"origin/internal/ladder"
)

// maxNominated bounds the folders that wait to be looked at. Any more are
// nominated again by the next listing.
const maxNominated = 4096

// nominate has a folder looked at if its stored titles suggest that it is a
// ladder other than the one listed, if any. That way a listing of the archive
// finds every ladder, while it holds no folder in memory.
func (c *Catalog) nominate(folder string) {
	if folder == "." {
		return
	}
	videos := c.store.videos(folder, ladder.MaxFiles+1)
	listed, established := c.store.ladder(folder)
	// Each listing brings every folder here, and names alone rule most of them out.
	if !established && (len(videos) < 2 || ladder.Possible(videos) != nil) {
		return
	}
	var records []Record
	for _, key := range videos {
		if r, ok := c.store.record(key); ok {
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
		return // the end of its indexing nominates the folder again
	}
	select {
	case c.nominated <- folder:
	default:
	}
}

func (c *Catalog) considerNominated() {
	for {
		select {
		case <-c.ctx.Done():
			return
		case folder := <-c.nominated:
			if _, err := afresh(c.ctx, &c.surveys, folderKey(folder), c.survey); err == nil {
				_, _ = c.ladder(c.ctx, folder) // it is for its effect on the list
			}
		}
	}
}
