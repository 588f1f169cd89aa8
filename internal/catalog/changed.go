package catalog

import (
	"context"
	"errors"
)

// maxAnnounced bounds the titles that wait to be indexed after Changed. Any
// more stay pending until the next listing or request.
const maxAnnounced = 4096

// Changed takes word that a key has just been written or deleted. When it
// returns, the catalogue shows what the archive holds there, and a new title is
// on its way to being indexed ahead of the backlog. It fails only if the archive
// cannot be asked.
func (c *Catalog) Changed(ctx context.Context, key string) error {
	e, err := c.checkAfresh(ctx, key)
	if errors.Is(err, ErrNotFound) {
		return nil
	}
	if err != nil {
		return err
	}
	if e.State == "" && looksLikeMedia(key) {
		e = c.loadIndex(key)
	}
	if e != nil && e.State == Pending {
		select {
		case c.announced <- key:
		default:
		}
	}
	return nil
}

// indexAnnounced is one of the indexers that Changed feeds. A request for a
// title that is still in their queue passes it.
func (c *Catalog) indexAnnounced() {
	for {
		select {
		case <-c.ctx.Done():
			return
		case key := <-c.announced:
			if earlier := c.jobs.find(key); earlier != nil {
				earlier.wait(c.ctx) // it may be for the version before
			}
			c.indexUnasked(key)
		}
	}
}
