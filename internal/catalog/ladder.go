package catalog

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"origin/internal/catalog/discover"
	"origin/internal/ladder"
	"origin/internal/media"
)

// rungTimeout is how long a request for a known ladder waits for a new or
// replaced rendition to be indexed, before it goes on with the others.
const rungTimeout = 2 * time.Second

// A NoLadderError says why a folder's videos are not one title. It names no file.
type NoLadderError struct{ Reason error }

func (e *NoLadderError) Error() string { return "this folder is not one title: " + e.Reason.Error() }

// Unwrap returns ErrNotFound.
func (*NoLadderError) Unwrap() error { return ErrNotFound }

// ladder returns a folder's asset, and keeps its ladder record current.
// Each rendition is a title of its own, with its own version, index and chunks.
func (c *Catalog) ladder(ctx context.Context, folder string) (*Asset, error) {
	listed, established := c.store.Ladder(folder)
	maxAge := doubtedFor // whoever asks again has most likely just added a file
	if established {
		maxAge = freshFor
	}
	g, err := c.groups.current(ctx, discover.FolderKey(folder), maxAge, folderScanTimeout)
	if err != nil {
		return nil, err
	}
	if g.NoLadder != nil {
		if established {
			c.saveLadder(folder, nil)
		}
		return nil, &NoLadderError{g.NoLadder}
	}
	if established {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, rungTimeout)
		defer cancel()
	}
	records, titles, err := c.gather(ctx, g.Videos)
	if err != nil {
		if established {
			if ready := pick(titles, listed.Summary.Renditions); len(ready) > 0 {
				return g.present(ready...), nil
			}
		}
		return nil, err
	}

	keys, reason := arrange(records)
	if reason != nil {
		if established {
			c.saveLadder(folder, nil)
		}
		if len(records) == 0 {
			return nil, ErrNotFound
		}
		return nil, &NoLadderError{reason}
	}
	renditions := pick(titles, keys)
	if listed.Version != ladderVersion(records) {
		c.saveLadder(folder, new(describeLadder(folder, records, renditions)))
	}
	return g.present(renditions...), nil
}

// gather indexes videos concurrently. It returns the records of those that are ready or
// failed, the titles of the ready ones, and an error if any is still neither.
func (c *Catalog) gather(ctx context.Context, keys []string) (records []Record, titles map[string]*Title, unsettled error) {
	found, errs := make([]*Title, len(keys)), make([]error, len(keys))
	var all sync.WaitGroup
	for i, key := range keys {
		all.Go(func() { found[i], errs[i] = c.Title(ctx, key) })
	}
	all.Wait()

	titles = map[string]*Title{}
	for i, key := range keys {
		unplayable, failed := errors.AsType[*media.UnplayableError](errs[i])
		switch {
		case errs[i] == nil:
			r := readyRecord(found[i].Object.Object, found[i].Index)
			records, titles[key] = append(records, r), found[i]
		case failed:
			records = append(records, Record{Key: key, State: Failed, Error: unplayable.Reason})
		case ctx.Err() != nil:
			unsettled = ErrIndexing
		case !errors.Is(errs[i], ErrNotFound):
			unsettled = errs[i]
		}
	}
	return records, titles, unsettled
}

func pick(titles map[string]*Title, keys []string) (picked []*Title) {
	for _, key := range keys {
		if t := titles[key]; t != nil {
			picked = append(picked, t)
		}
	}
	return picked
}

// arrange returns the keys of the renditions among a folder's titles.
func arrange(records []Record) (keys []string, reason error) {
	var files []ladder.Rung
	for _, r := range records {
		if s := r.Summary; s != nil {
			files = append(files, ladder.Rung{
				Key: r.Key, Duration: time.Duration(s.Duration * float64(time.Second)),
				Width: s.Width, Height: s.Height, Bandwidth: s.Bandwidth,
			})
		}
	}
	rungs, reason := ladder.Arrange(files)
	for _, r := range rungs {
		keys = append(keys, r.Key)
	}
	return keys, reason
}

// ladderVersion changes with any of a folder's titles. No URL holds it.
func ladderVersion(records []Record) string {
	sum := sha256.New()
	for _, r := range records {
		if r.State != Ready {
			r.Version = ""
		} else if r.Facts > 0 { // an upgrade may change the summary
			r.Version += fmt.Sprint(" ", r.Facts)
		}
		fmt.Fprintf(sum, "%q %s\n", r.Key, r.Version)
	}
	return hex.EncodeToString(sum.Sum(nil)[:8])
}

func describeLadder(folder string, records []Record, renditions []*Title) Record {
	r := Record{Key: folder, Version: ladderVersion(records), State: Ready, Summary: summarize(renditions[0].Index)}
	s := r.Summary
	s.Warnings = nil
	for _, t := range renditions {
		r.Size += t.Size
		if t.Modified.After(r.Modified) {
			r.Modified = t.Modified
		}
		s.Renditions = append(s.Renditions, t.Key)
		s.Warn(t.Key, t.Index.Warnings...)
		s.Warn(t.Key, ladder.Compare(renditions[0].Index, t.Index)...)
	}
	for _, other := range records {
		if !slices.Contains(s.Renditions, other.Key) {
			s.Warn(other.Key, "it is left out: "+cmp.Or(other.Error, "it has no video"))
		}
	}
	return r
}

// saveLadder stores a ladder's record, or for nil removes it.
func (c *Catalog) saveLadder(folder string, r *Record) {
	if err := c.store.PutLadder(folder, r); err != nil {
		c.log.Error("cannot store a ladder's record", "key", folder, "err", err)
	} else if r != nil {
		c.log.Info("found a ladder", "key", folder, "renditions", len(r.Summary.Renditions), "warnings", r.Summary.Warnings)
	}
}
