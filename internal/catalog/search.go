package catalog

import "origin/internal/catalog/discover"

// Search returns a page of titles; see [store.Store.Search].
func (c *Catalog) Search(q Query) (records []Record, next string, err error) {
	records, next, err = c.store.Search(q)
	for i := range records {
		c.complete(&records[i])
	}
	return records, next, err
}

// Record returns what is stored about a title, and asks the archive nothing.
func (c *Catalog) Record(key string) (Record, bool) {
	r, ok := c.store.Record(key)
	if !ok {
		r, ok = c.store.Ladder(key)
	}
	c.complete(&r)
	return r, ok
}

// Counts returns how many titles are in each state. Of a ladder it counts the
// renditions.
func (c *Catalog) Counts() Counts { return c.store.Counts() }

// complete fills in what a stored record lacks: the Indexing state and the sidecars.
func (c *Catalog) complete(r *Record) {
	if job := c.builder.jobs.Find(r.Key); r.State == Pending && job != nil && job.HasStarted() {
		r.State = Indexing
	}
	if r.Summary == nil {
		return
	}
	key := r.Key
	if r.Summary.Renditions != nil {
		key = discover.FolderKey(key)
	}
	for _, s := range c.store.Sidecars(key) {
		r.Summary.Sidecars = append(r.Summary.Sidecars, s.Key)
		r.Summary.Warn(s.Key, s.Warnings...)
	}
}
