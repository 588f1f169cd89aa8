package prefetch

import (
	"cmp"
	"maps"
	"slices"
	"time"
)

// Status is where a title stands with the disk cache.
type Status struct {
	Key         string    `json:"key"`
	CachedBytes int64     `json:"cached_bytes"`
	Pinned      bool      `json:"pinned"`
	WarmUntil   time.Time `json:"warm_until,omitzero"`
	// MissingBytes are those of a pinned or warmed title that are not on disk
	// yet, and Error is what last kept them from it, or says that it is being converted.
	MissingBytes int64  `json:"missing_bytes"`
	Error        string `json:"error,omitempty"`
}

// Add counts in another part of the same title.
func (s *Status) Add(part Status) {
	s.CachedBytes += part.CachedBytes
	s.MissingBytes += part.MissingBytes
	s.Error = cmp.Or(s.Error, part.Error)
}

// Status describes any key, whether or not the archive has it.
func (f *Fetcher) Status(key string) Status {
	s, held := Status{Key: key}, int64(0)
	for _, title := range f.Catalog.IDs(key) {
		all, kept := f.Tier.Cached(title)
		s.CachedBytes, held = s.CachedBytes+all, held+kept
	}
	if h, ok := f.holdOf(key); ok {
		s.Pinned, s.WarmUntil, s.MissingBytes = h.pinned(), h.until, max(h.own.bytes-held, 0)
		switch {
		case h.converting:
			s.Error = errConverting.Error()
		case h.err != nil && (s.MissingBytes > 0 || len(h.streams) == 0):
			s.Error = h.err.Error()
		}
	}
	return s
}

// Held describes the titles that are pinned or warm, in order of key.
func (f *Fetcher) Held() []Status {
	statuses := []Status{}
	for _, h := range f.allHolds() {
		statuses = append(statuses, f.Status(h.key))
	}
	return statuses
}

func (f *Fetcher) holdOf(key string) (hold, bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	h, ok := f.holds[key]
	return h, ok
}

func (f *Fetcher) allHolds() []hold {
	f.mu.Lock()
	defer f.mu.Unlock()
	return slices.SortedFunc(maps.Values(f.holds), func(a, b hold) int { return cmp.Compare(a.key, b.key) })
}
