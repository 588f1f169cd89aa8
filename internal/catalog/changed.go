package catalog

import (
	"context"
	"errors"
	"slices"

	"origin/internal/catalog/discover"
)

// Changed is called after a key has been written or deleted. When it
// returns, the catalogue shows what the archive holds there, and a new title is
// on its way to being indexed ahead of the backlog. It fails only if the archive
// cannot be asked.
func (c *Catalog) Changed(ctx context.Context, key string) error {
	if isDerived(key) {
		return nil // no object has such a key
	}
	e, err := c.checker.checks.afresh(ctx, key)
	if err != nil && !errors.Is(err, ErrNotFound) {
		return err
	}
	groups := discover.Owners(c.store, key)
	for _, folder := range discover.Folders(key) {
		// A folder is scanned before its ladder is stored, and so before Owners knows it.
		if !slices.Contains(groups, folder) && c.groups.isScanned(folder) {
			groups = append(groups, folder)
		}
	}
	if discover.IsManifest(key) && e != nil {
		c.scanner.noteManifest(key)
	}
	if e != nil {
		c.announce(e)
	}
	for _, key := range groups {
		if _, err := c.groups.scans.afresh(ctx, key); err != nil {
			return err
		}
	}
	return nil
}

// Recheck looks a key up again, after the archive has refused a read of its known version.
func (c *Catalog) Recheck(ctx context.Context, key string) (err error) {
	if original, _ := splitDerived(key); inStore(key) {
		_, err = c.tracks.scans.afresh(ctx, original)
	} else {
		_, err = c.checker.checks.afresh(ctx, original)
	}
	return err
}

// announce queues an object to be indexed, if a listing would.
func (c *Catalog) announce(e *entry) {
	key := e.Key
	if e.State == "" && c.scanner.takesForTitle(key) {
		e, _ = c.entries.loadIndex(c.builder.ctx, key) // it fails only at Close
	}
	if e != nil && awaitsIndex(e.Record) {
		select {
		case c.builder.announced <- key:
		default:
		}
	}
}
