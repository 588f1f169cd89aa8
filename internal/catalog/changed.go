package catalog

import (
	"context"
	"errors"
	"path"

	"origin/internal/catalog/discover"
	"origin/internal/catalog/indexer"
	"origin/internal/sidecar"
)

// maxAnnounced bounds the titles that wait to be indexed after Changed. Any
// more stay pending until the next listing or request.
const maxAnnounced = 4096

// Changed takes word that a key has just been written or deleted. When it
// returns, the catalogue shows what the archive holds there, and a new title is
// on its way to being indexed ahead of the backlog. It fails only if the archive
// cannot be asked.
func (c *Catalog) Changed(ctx context.Context, key string) error {
	e, err := afresh(ctx, &c.checks, key, c.check)
	if err != nil && !errors.Is(err, ErrNotFound) {
		return err
	}
	var groups []string
	switch folder := discover.FolderKey(path.Dir(key)); {
	case sidecar.Is(key):
		groups = discover.Owners(c.store, key)
	case discover.IsManifest(key) && e != nil:
		c.noteManifest(key)
	case discover.LooksLikeMedia(key) && c.knownGroup(folder) != nil:
		groups = []string{folder}
	}
	if e != nil {
		c.announce(e)
	}
	for _, key := range groups {
		if _, err := afresh(ctx, &c.folderScans, key, c.scanFolder); err != nil {
			return err
		}
	}
	return nil
}

// announce queues an object to be indexed, if a listing would.
func (c *Catalog) announce(e *entry) {
	key := e.Key
	if e.State == "" && discover.LooksLikeMedia(key) && !c.packages.Holds(key) {
		e, _ = c.loadIndex(c.ctx, key) // it fails only at Close
	}
	if e != nil && e.State == Pending {
		select {
		case c.announced <- key:
		default:
		}
	}
}

// indexAnnounced hands the titles that Changed has announced to the indexing
// queue, one after another. A request for one that is still waiting passes it.
func (c *Catalog) indexAnnounced() {
	for {
		select {
		case <-c.ctx.Done():
			return
		case key := <-c.announced:
			if earlier := c.jobs.Find(key); earlier != nil {
				earlier.Wait(c.ctx, false) // it may be for the version before
			}
			c.startJob(key, indexer.Announced).Wait(c.ctx, false)
		}
	}
}
