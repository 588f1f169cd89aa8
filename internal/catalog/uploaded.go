package catalog

import (
	"context"
	"errors"
	"fmt"
	"io"

	"origin/internal/archive"
	"origin/internal/catalog/indexer"
	"origin/internal/media"
	"origin/internal/packager"
)

var (
	// ErrBadIndex means that an index is damaged, or is not one that this release would build.
	ErrBadIndex = errors.New("the index cannot be used")
	// ErrOtherVersion means that an index is not of what the archive holds.
	ErrOtherVersion = errors.New("this server's archive holds another version of the object")
)

// Tee returns a reader of an upload that indexes it on the way, for Adopt. It returns nil if
// the size is not known, or a listing would not take the key for a title.
func (c *Catalog) Tee(key string, body io.Reader, size int64) *indexer.Tee {
	if size <= 0 || !c.scanner.takesForTitle(key) {
		return nil
	}
	return indexer.NewTee(body, size, c.memory)
}

// Adopt makes an object ready with an index that its uploader has built, so that it is not read
// again. Only the object's Key and ETag count. The caller calls Changed next, whatever the outcome.
func (c *Catalog) Adopt(ctx context.Context, o archive.Object, index *media.Index) error {
	if isDerived(o.Key) {
		return ErrNotFound
	}
	if index.Revision != media.Revision || index.Facts != media.Facts || !packager.IsCurrent(index) {
		return fmt.Errorf("%w: another release has built it", ErrBadIndex)
	}
	e, err := c.checker.checks.afresh(ctx, o.Key)
	switch {
	case err != nil:
		return err
	case e.ETag != o.ETag || e.Size != index.SourceSize:
		return ErrOtherVersion
	case e.State == Ready && e.Facts == index.Facts, e.State == "" && !c.scanner.takesForTitle(o.Key):
		return nil
	}
	e, _ = c.checker.identify(ctx, e) // or else when it is played
	c.entries.saveIfCurrent(readyRecord(e.object.Object, index), index)
	// A listing, an event or a viewer may have started a job. Those who wait for it would start
	// another if they found the title still pending.
	c.builder.jobs.Cancel(o.Key)
	c.builder.changed(o.Key)
	c.log.Info("indexed during its upload", "key", o.Key, "version", e.Version)
	return nil
}

// MaxIndexSize returns the most bytes that AdoptEncoded takes.
func (c *Catalog) MaxIndexSize() int64 { return c.entries.loads.limit }

// AdoptEncoded is Adopt for an index in its stored format, of a given size.
func (c *Catalog) AdoptEncoded(ctx context.Context, o archive.Object, encoded io.Reader, size int64) error {
	release, err := c.entries.loads.reserve(ctx, 2*size) // for the encoding too
	if err != nil {
		return err
	}
	defer release()
	data, index := make([]byte, size), new(media.Index)
	if _, err = io.ReadFull(encoded, data); err == nil {
		err = index.UnmarshalBinary(data)
	}
	if err != nil {
		return fmt.Errorf("%w: %w", ErrBadIndex, err)
	}
	return c.Adopt(ctx, o, index)
}
