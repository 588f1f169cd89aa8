package catalog

import (
	"path"

	"origin/internal/catalog/discover"
)

// Search returns a page of titles; see [store.Store.Search].
func (c *Catalog) Search(q Query) (records []Record, next string, err error) {
	if q.State != "" {
		q.Converting = c.tracks.converting()
	}
	records, next, err = c.store.Search(q)
	folders := folderWarnings{}
	for i := range records {
		c.complete(&records[i], folders)
	}
	return records, next, err
}

// Record returns what is stored about a title, and asks the archive nothing.
func (c *Catalog) Record(key string) (Record, bool) {
	if isDerived(key) {
		return Record{}, false
	}
	r, ok := c.store.Record(key)
	if !ok {
		r, ok = c.store.Ladder(key)
	}
	c.complete(&r, folderWarnings{})
	return r, ok
}

// Counts returns how many titles are in each state. Of a ladder it counts the
// renditions. A refused title counts as pending while it is being converted.
func (c *Catalog) Counts() Counts {
	n := c.store.Counts()
	converting := min(len(c.tracks.converting()), n.Failed) // one may have been refused since
	n.Failed, n.Pending = n.Failed-converting, n.Pending+converting
	return n
}

// complete fills in what a stored record lacks: the Indexing state, and what depends on other files.
func (c *Catalog) complete(r *Record, folders folderWarnings) {
	if job := c.builder.jobs.Find(r.Key); r.State == Pending && job != nil && job.HasStarted() {
		r.State = Indexing
	}
	s := r.Summary
	if s == nil {
		return
	}
	dropHeededAdvice(c.store, *r)
	key := r.Key
	if s.Renditions != nil {
		key = discover.FolderKey(key)
	}
	g := c.store.Outline(key)
	for _, sidecar := range g.Sidecars {
		s.Sidecars = append(s.Sidecars, sidecar.Key)
		s.Warn(sidecar.Key, sidecar.Warnings...)
	}
	if g.TitleFile != nil {
		s.Warnings = append(s.Warnings, g.TitleFile.Warnings...)
	}
	if s.Renditions != nil {
		return
	}

	files, _ := storedRecords(c.store, g.Media)
	dubs, omitted := dubsOf(*r, files, g)
	for _, dub := range dubs {
		s.AudioFiles = append(s.AudioFiles, dub.Key)
	}
	warnOfOmissions(s, omitted)
	if warning := folders.of(c.store, path.Dir(key)); warning != "" {
		s.Warnings = append(s.Warnings, warning)
	}
}
