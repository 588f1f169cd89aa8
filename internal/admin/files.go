package admin

import (
	"slices"

	"origin/internal/catalog"
	"origin/internal/chunks"
	"origin/internal/prefetch"
)

// The caches and the scheduler know only files. What is said of a ladder is put
// together here from what is said of its renditions.

// filesOf returns the keys of a title's renditions and dubs.
func filesOf(r catalog.Record) []string {
	if r.Summary == nil {
		return renditionsOf(r)
	}
	return slices.Concat(renditionsOf(r), r.Summary.AudioFiles)
}

// renditionsOf returns the keys of a ladder's renditions, or else a title's own. Viewers
// are counted by these alone, since whoever hears a dub also watches one of them.
func renditionsOf(r catalog.Record) []string {
	if r.Summary != nil && len(r.Summary.Renditions) > 0 {
		return r.Summary.Renditions
	}
	return []string{r.Key}
}

// withFiles returns a record that stands for more files too. Midway through a replacement, a
// ladder's record lacks some of those that are cached and watched, or is gone.
func withFiles(r catalog.Record, more []string) catalog.Record {
	if len(more) == 0 {
		return r
	}
	if r.Summary != nil {
		more = slices.Concat(more, filesOf(r))
	}
	return catalog.Record{Key: r.Key, Summary: &catalog.Summary{Renditions: slices.Compact(slices.Sorted(slices.Values(more)))}}
}

// cacheOf counts a ladder as pinned or warm only if all of it is.
func (o *Options) cacheOf(r catalog.Record) prefetch.Status {
	files := filesOf(r)
	all := o.Fetcher.Status(files[0])
	for _, key := range files[1:] {
		s := o.Fetcher.Status(key)
		all.Add(s)
		if all.Pinned || !s.Pinned && s.WarmUntil.Before(all.WarmUntil) {
			all.Pinned, all.WarmUntil = s.Pinned, s.WarmUntil // the hold that ends first
		}
	}
	all.Key = r.Key
	return all
}

// demandOf returns nil if no forecast is made.
func (o *Options) demandOf(r catalog.Record) *demand {
	var d demand
	var ids []chunks.Title // the renditions' and their derived tracks', and then the dubs'
	var renditions int
	for i, key := range filesOf(r) {
		if ids = append(ids, o.Catalog.IDs(key)...); i < len(renditionsOf(r)) {
			renditions = len(ids)
		}
	}
	for i, id := range ids {
		outlook, ok := o.Tier.Forecast(id)
		if !ok {
			return nil
		}
		// A viewing may read several of a ladder's files, and counts only for the one that it began on.
		var share float64
		if entries := outlook.Began + outlook.Included; renditions > 1 && entries > 0 {
			share = float64(outlook.Began) / float64(entries)
		} else if i < renditions {
			share = 1
		}
		d.Viewings += share * outlook.Viewings
		d.Earlier = min(d.Earlier+share*max(outlook.Level-outlook.Trend, 0), 1)
		d.Recent = min(d.Recent+share*outlook.Level, 1)
		d.Forecast = min(d.Forecast+share*outlook.Forecast, 1)
		d.Threshold = min(outlook.Threshold, 1)
	}
	return &d
}
