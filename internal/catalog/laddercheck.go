package catalog

import (
	"context"
	"slices"

	"origin/internal/catalog/discover"
	"origin/internal/catalog/store"
	"origin/internal/ladder"
	"origin/internal/titlefile"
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
	f := readFolder(q.store, folder)
	listed, established := q.store.Ladder(folder)
	if !established && (f.noLadder != nil || len(f.members) < 2 && f.TitleFile == nil) {
		return
	}
	records, pending := storedRecords(q.store, f.members)
	if pending {
		return // the end of its indexing queues the folder again
	}
	if established && listed.Version == ladderVersion(records, f.Group) {
		return
	}
	if !established {
		// One file is not listed twice, as itself and as its folder, unless a title file asks for that.
		parts, reason := compose(records, f.Group)
		if reason != nil || len(parts.Renditions)+len(parts.Dubs) < 2 && f.TitleFile == nil {
			return
		}
	}
	select {
	case q.folders <- folder:
	default:
	}
}

// namesAllow reports whether a folder with no title file is a ladder or may be one. Each
// listing asks this of every folder, so it goes by keys alone and reads no more than it must.
func (q *ladderChecks) namesAllow(folder string) bool {
	if _, established := q.store.Ladder(folder); established {
		return true
	}
	keys := discover.StoredMedia(q.store, folder, ladder.MaxFiles+1)
	if len(keys) < 2 {
		return false
	}
	_, noLadder := ladder.Members(keys, titlefile.File{})
	if noLadder == nil {
		return true
	}
	// The first keys may all be dubs, with the videos after them.
	return len(keys) > ladder.MaxFiles && !slices.ContainsFunc(keys, func(key string) bool { return !ladder.NamedAsAudio(key) })
}

// runLadderChecks brings the ladder record of each queued folder up to date.
func (as *assets) runLadderChecks(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case folder := <-as.ladderChecks.folders:
			if _, err := as.groups.scans.afresh(ctx, discover.FolderKey(folder)); err == nil {
				_, _ = as.ladder(ctx, folder) // it stores the record
			}
		}
	}
}
