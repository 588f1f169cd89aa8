package catalog

import (
	"errors"
	"path"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"origin/internal/archive"
	"origin/internal/runs"
)

const (
	// objectsPerPause scales the pause between listings, so that a large bucket
	// costs no more requests an hour than a small one.
	objectsPerPause = 10_000
	// retryScan is the longest pause after a listing that found no archive.
	retryScan = 2 * time.Second
	scanBatch = 1000
	// scanChecks leaves most of maxChecks to requests.
	scanChecks = 8
)

// probe asks the archive about a key until it answers, where there is no
// listing to show that it can be reached.
func (c *Catalog) probe() {
	for c.Ready() != nil {
		if _, err := c.archive.Stat(c.ctx, ".origin-probe"); err == nil || errors.Is(err, archive.ErrNotFound) {
			c.unreached.Store(nil)
		} else if before := c.unreached.Load(); before != nil {
			c.unreached.CompareAndSwap(before, &err)
		}
		select {
		case <-c.ctx.Done():
			return
		case <-time.After(retryScan):
		}
	}
}

func (c *Catalog) scanEvery(pause time.Duration) {
	var failures int
	for {
		objects, err := c.scan()
		wait := pause * time.Duration(1+objects/objectsPerPause)
		switch {
		case c.ctx.Err() != nil:
			return
		case err == nil:
			failures = 0
		default:
			if failures++; failures%30 == 1 {
				c.log.Error("cannot list the archive; known titles still play", "err", err)
			}
			if c.Ready() != nil {
				c.unreached.Store(&err)
				wait = min(wait, retryScan)
			}
		}
		select {
		case <-c.ctx.Done():
			return
		case <-time.After(wait):
		}
	}
}

// scan compares a listing with the store, and returns how many objects it saw.
// A listing is older than what a request may have learned meanwhile, so it is
// trusted only for new keys. For changed and missing ones, it prompts a check.
func (c *Catalog) scan() (int, error) {
	c.store.db.restore()
	start := time.Now()
	var checks errgroup.Group
	checks.SetLimit(scanChecks)
	recheck := func(key string) {
		checks.Go(func() error {
			c.Recheck(c.ctx, key)
			return nil
		})
	}

	var (
		objects int
		seen    []runs.Title // of stored titles: 8 bytes each
		found   []Record
		listErr error
	)
	for o, err := range c.archive.List(c.ctx) {
		if listErr = err; err != nil {
			break
		}
		objects++
		c.unreached.Store(nil)
		switch r, stored := c.store.record(o.Key); {
		case stored && r.Version != versionOf(o):
			recheck(o.Key)
		case stored:
		case looksLikeMedia(o.Key):
			if found = append(found, recordOf(o, Pending)); len(found) == scanBatch {
				c.adopt(found)
				found = found[:0]
			}
		default:
			continue
		}
		seen = append(seen, runs.TitleOf(o.Key))
	}
	c.adopt(found)

	if listErr == nil {
		c.unreached.Store(nil)
		slices.Sort(seen)
		for r := range c.store.all(c.ctx) {
			if _, ok := slices.BinarySearch(seen, runs.TitleOf(r.Key)); !ok {
				recheck(r.Key)
			}
		}
	}
	_ = checks.Wait() // a check logs its own failure
	if listErr == nil {
		c.listed.Store(&start)
		c.metrics.listed.Set(float64(start.Unix()))
	}
	if objects > 0 {
		c.wakeBacklog()
	}
	return objects, listErr
}

// adopt stores newly found titles in one transaction.
func (c *Catalog) adopt(found []Record) {
	if len(found) == 0 {
		return
	}
	if err := c.store.add(found); err != nil {
		c.log.Error("cannot store new titles; they will be indexed on request", "err", err)
		return
	}
	for _, r := range found {
		end := c.turn(r.Key)
		if e := c.memory.get(r.Key); e != nil && e.State == "" {
			c.memory.remove(r.Key) // it was known only as a raw object
		}
		end()
	}
	c.wakeBacklog()
}

func (c *Catalog) wakeBacklog() {
	select {
	case c.backlog <- struct{}{}:
	default:
	}
}

// notMedia lists what is commonly kept beside videos, and unfinished uploads.
var notMedia = strings.Fields(`
	.avif .bmp .gif .heic .ico .jpeg .jpg .png .psd .svg .tif .tiff .webp
	.ass .dfxp .idx .srt .ssa .sub .ttml .vtt .webvtt .m3u .m3u8 .m4s .mpd .key
	.css .csv .doc .docx .htm .html .ini .js .json .log .md .nfo .pdf .txt .xls .xlsx .xml .yaml .yml
	.7z .db .gz .md5 .rar .sha256 .tar .zip .crdownload .part .partial .tmp`)

// looksLikeMedia reports whether a listed object is worth indexing unasked.
// Only content can tell that it is a title, so this rules out what plainly is
// not; a request for a playlist indexes any key.
func looksLikeMedia(key string) bool {
	name := path.Base(key)
	return !strings.HasPrefix(name, ".") && !slices.Contains(notMedia, strings.ToLower(path.Ext(name)))
}
