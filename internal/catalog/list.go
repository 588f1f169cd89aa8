package catalog

import (
	"errors"
	"slices"
	"strings"
)

// List returns up to limit titles and ladders whose keys sort after a given one.
// Its cost goes by limit, not by the size of the catalogue.
func (c *Catalog) List(after string, limit int) ([]Record, error) {
	titles, titlesErr := c.store.page(recordsBucket, "", after, limit)
	ladders, laddersErr := c.store.page(laddersBucket, "", after, limit)
	records := slices.Concat(titles, ladders)
	slices.SortStableFunc(records, func(a, b Record) int { return strings.Compare(a.Key, b.Key) })
	records = slices.CompactFunc(records, func(a, b Record) bool { return a.Key == b.Key })
	records = records[:min(len(records), limit)]

	for i, r := range records {
		if job := c.jobs.find(r.Key); r.State == Pending && job != nil && job.working.Load() {
			records[i].State = Indexing
		}
		if r.Summary != nil {
			c.addSidecars(r.Key, r.Summary)
		}
	}
	return records, errors.Join(titlesErr, laddersErr)
}

func (c *Catalog) addSidecars(key string, summary *Summary) {
	if summary.Renditions != nil {
		key = folderKey(key)
	}
	for _, s := range c.store.sidecars(key) {
		summary.Sidecars = append(summary.Sidecars, s.Key)
		summary.warn(s.Key, s.Warnings...)
	}
}
