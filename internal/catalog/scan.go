package catalog

import (
	"errors"
	"path"
	"slices"
	"time"

	"origin/internal/archive"
	"origin/internal/clock"
)

const (
	// objectsPerPause scales the pause between listings, so that a large bucket
	// costs no more requests an hour than a small one.
	objectsPerPause = 10_000
	// retryScan is the longest pause after a listing that found no archive.
	retryScan = 2 * time.Second
	// longestSegment keeps a stray playlist from withdrawing films such as 1917.mp4.
	longestSegment = 20 * time.Second
)

// probe asks the archive about a key until it answers, where there is no
// listing to show that it can be reached.
func (c *Catalog) probe() {
	for c.Ready() != nil {
		if _, err := c.archive.Stat(c.ctx, ".origin-probe"); err == nil || errors.Is(err, archive.ErrNotFound) {
			c.unreached.Store(nil)
		} else {
			c.stillUnreached(err)
		}
		if clock.Sleep(c.ctx, retryScan) != nil {
			return
		}
	}
}

// stillUnreached makes err the reason that Ready gives, and reports whether it
// could. It cannot undo an answer that the archive has given anyone meanwhile.
func (c *Catalog) stillUnreached(err error) bool {
	before := c.unreached.Load()
	return before != nil && c.unreached.CompareAndSwap(before, &err)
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
			if c.stillUnreached(err) {
				wait = min(wait, retryScan)
			}
		}
		if clock.Sleep(c.ctx, wait) != nil {
			return
		}
	}
}

// adopt stores newly found titles in one transaction.
func (c *Catalog) adopt(found []Record) {
	found = slices.DeleteFunc(found, func(r Record) bool { return c.packages.Holds(r.Key) })
	if len(found) == 0 {
		return
	}
	if err := c.store.Add(found); err != nil {
		c.log.Error("cannot store new titles; they will be indexed on request", "err", err)
		return
	}
	for _, r := range found {
		end := c.lockKey(r.Key)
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

// noteManifest withdraws the segments that were taken for titles before their
// manifest was seen, which is as a rule uploaded last.
func (c *Catalog) noteManifest(key string) {
	if !c.packages.Add(path.Dir(key), time.Now()) {
		return
	}
	prefix, _ := path.Split(key)
	for b := range c.store.Titles(c.ctx, prefix) {
		if !c.packages.Holds(b.Key) {
			continue
		}
		if r, _ := c.store.Record(b.Key); r.Summary == nil || r.Summary.Duration <= longestSegment.Seconds() {
			c.observe(b.Key, nil, time.Now())
		}
	}
}
