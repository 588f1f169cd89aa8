package catalog

import (
	"path"
	"slices"
	"time"

	"origin/internal/catalog/discover"
	"origin/internal/catalog/store"
)

// A Change says that what the archive holds for a title may be new, replaced or gone.
// [Catalog.Subject] tells what has come of it.
type Change struct {
	Key      string
	Files    []string // of a ladder, before the change
	Modified time.Time
	// Known says that the key was a title before.
	Known bool
	// MayBeOld marks an object that was found while the catalogue did not have all of the
	// archive, as in a first listing. It may have been there for years.
	MayBeOld bool
	// Unlisted says only that a ladder's record has been removed, as when its derived sound is evicted.
	Unlisted bool
}

// news reports changes in the archive. Indexing is none, so a new release or a lost index reports nothing.
type news struct {
	store   *store.Store
	entries *entries
	isTitle func(key string) bool
	tell    func(Change) // may be nil
}

// found reports objects that were not titles before.
func (n *news) found(records ...Record) {
	for _, r := range records {
		if n.concerns(r.Key) {
			n.tell(Change{Key: r.Key, Modified: r.Modified, MayBeOld: !n.entries.whole.Load() || n.store.Lapsed()})
		}
	}
}

// observed takes what entries.replace has returned.
func (n *news) observed(e, outdated *entry) {
	switch {
	case outdated != nil && outdated.State != "":
		n.outdated(outdated.Record)
	case e != nil && e.State == "":
		n.found(e.Record)
	}
}

// outdated reports a title's file as replaced or deleted.
func (n *news) outdated(old Record) {
	if !n.concerns(old.Key) {
		return
	}
	if ladder, ok := n.store.Ladder(path.Dir(old.Key)); ok && slices.Contains(filesOfLadder(ladder), old.Key) {
		n.tell(Change{Key: ladder.Key, Files: filesOfLadder(ladder), Modified: ladder.Modified, Known: true})
		return
	}
	isDub := old.Summary != nil && audioOnly(old) && len(discover.Owners(n.store, old.Key)) > 0
	n.tell(Change{Key: old.Key, Modified: old.Modified, Known: !isDub})
}

// ladderEnds is called before a folder's ladder record is removed.
func (n *news) ladderEnds(folder string) {
	if ladder, ok := n.store.Ladder(folder); ok && n.tell != nil {
		n.tell(Change{Key: folder, Files: filesOfLadder(ladder), Modified: ladder.Modified, Known: true, Unlisted: true})
	}
}

func (n *news) concerns(key string) bool { return n.tell != nil && !isDerived(key) && n.isTitle(key) }

func filesOfLadder(r Record) []string {
	return slices.Concat(r.Summary.Renditions, r.Summary.AudioFiles)
}
