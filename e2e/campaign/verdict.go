//go:build linux

package campaign

import (
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
)

// The checks that the origin needs no operator. Each waits until it passes.

// requireListed comes before anything is played, as a request would mend much.
func (r *rig) requireListed() {
	r.eventually(errOperator, func() error {
		if _, err := r.ask(http.MethodGet, "/readyz"); err != nil {
			return err
		}
		text, err := r.ask(http.MethodGet, "/api/v1/titles")
		if err != nil {
			return err
		}
		var page struct {
			Titles []struct{ Key, State, Error, Version string }
			Counts struct{ Pending, Ready, Failed int }
		}
		if err := json.Unmarshal(text, &page); err != nil {
			return err
		}
		titles := r.library.titles
		if n := page.Counts; len(page.Titles) != len(titles) || n.Ready != len(titles) || n.Pending != 0 || n.Failed != 0 {
			return fmt.Errorf("of %d titles, it lists %+v", len(titles), page)
		}
		for i, o := range titles {
			listed := page.Titles[i]
			if listed.Key != o.key || listed.State != "ready" || r.outdated(name{object: o, version: listed.Version}) != nil {
				return fmt.Errorf("in place of the current %s, it lists %+v", o.key, listed)
			}
		}
		return nil
	})
}

func (r *rig) outdated(n name) error {
	if !slices.Contains(r.oracle.cuts(n), r.library.current(n.object)) {
		return fmt.Errorf("%v is not what the bucket holds", n)
	}
	return nil
}

// requirePlayable has every title and every object served whole, in its current version.
func (r *rig) requirePlayable() {
	r.events.printf("see that it plays")
	c := r.newClient()
	defer c.close()
	for _, o := range r.library.titles {
		r.eventually(errOperator, func() error { return c.play(o) })
	}
	for _, o := range r.library.objects {
		r.eventually(errOperator, func() error { return c.download(o) })
	}
}

func (c *client) play(o *object) error {
	p, err := c.open(c.ctx, o)
	if err != nil {
		return err
	}
	for _, segment := range p.segments {
		if err := c.read(c.ctx, p, &segment); err != nil {
			return err
		}
	}
	return c.outdated(p.name)
}

func (c *client) download(o *object) error {
	n, err := c.readRaw(c.ctx, o, nil)
	if err != nil {
		return err
	}
	return c.outdated(n)
}

// requireCaching replaces every object, which empties the disks. Each disk must
// then take runs that it did not have, and runs must be served from the disks.
func (r *rig) requireCaching() {
	r.events.printf("see that it caches")
	old := r.runs()
	for _, o := range r.library.objects {
		r.library.replace(o)
	}
	r.requireListed()
	before, err := r.metrics()
	r.must(err)

	c := r.newClient()
	defer c.close()
	turn := 0
	r.eventually(errOperator, func() error {
		// What the origin already holds in RAM is not offered to the disks again.
		o := r.library.titles[turn%len(r.library.titles)]
		if turn++; turn > len(r.library.titles) {
			r.library.replace(o)
			r.requireListed()
		}
		for range 2 {
			if err := c.play(o); err != nil {
				return err
			}
		}
		return r.cachedSince(old, before[diskHits])
	})
}

const diskHits = `origin_served_bytes_total{source="disk"}`

func (r *rig) cachedSince(old []string, hits float64) error {
	for _, disk := range r.disks {
		if !slices.ContainsFunc(runsOn(disk), func(file string) bool { return !slices.Contains(old, file) }) {
			return fmt.Errorf("nothing new is cached in %s", disk)
		}
	}
	now, err := r.metrics()
	if up := now["origin_cache_disk_up"]; err == nil && (up != float64(len(r.disks)) || now[diskHits] == hits) {
		err = fmt.Errorf("%v disks are up, and have served %v bytes", up, now[diskHits]-hits)
	}
	return err
}
