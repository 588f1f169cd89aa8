package catalog

import (
	"slices"

	"origin/internal/catalog/discover"
	"origin/internal/ladder"
)

// maxLadderChecks bounds the folders that wait to be looked at. Any more are
// queued again by the next listing.
const maxLadderChecks = 4096

// queueLadderCheck has a folder looked at if its stored titles suggest that it is a
// ladder other than the one listed, if any. That way a listing of the archive
// finds every ladder, while it holds no folder in memory.
func (c *Catalog) queueLadderCheck(folder string) {
	if folder == "." {
		return
	}
	videos := discover.StoredVideos(c.store, folder, ladder.MaxFiles+1)
	listed, established := c.store.Ladder(folder)
	// Each listing brings every folder here, and names alone rule most of them out.
	if !established && (len(videos) < 2 || ladder.Possible(videos) != nil) {
		return
	}
	var records []Record
	for _, key := range videos {
		if r, ok := c.store.Record(key); ok {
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
	case c.ladderChecks <- folder:
	default:
	}
}

func (c *Catalog) runLadderChecks() {
	for {
		select {
		case <-c.ctx.Done():
			return
		case folder := <-c.ladderChecks:
			if _, err := afresh(c.ctx, &c.folderScans, discover.FolderKey(folder), c.scanFolder); err == nil {
				_, _ = c.ladder(c.ctx, folder) // it is for its effect on the list
			}
		}
	}
}
