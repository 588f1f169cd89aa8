package catalog

import (
	"slices"
	"time"
)

const (
	// A replaced subtitle file is served for oldSidecarLife, which covers a long film with
	// pauses. A title has at most maxOldSidecarBytes of them, the latest first.
	oldSidecarLife     = 8 * time.Hour
	maxOldSidecarBytes = 16 << 20
)

// An oldSidecar is a version of a subtitle file that viewings in progress may still ask for.
type oldSidecar struct {
	*Sidecar
	until time.Time
}

// inherit has a new group serve the sidecars of the one before, where it has their files in
// other versions.
func (g *assetGroup) inherit(before *assetGroup) {
	now := time.Now()
	var candidates, kept []oldSidecar
	for _, s := range before.Sidecars {
		candidates = append(candidates, oldSidecar{s, now.Add(oldSidecarLife)})
	}
	for _, old := range append(candidates, before.oldSidecars()...) {
		replaced := slices.ContainsFunc(g.Sidecars, func(s *Sidecar) bool { return s.Key == old.Key && s.ID != old.ID })
		if size := sidecarFootprint(old.Sidecar); replaced && len(old.Cues) > 0 && now.Before(old.until) && g.replacedBytes+size <= maxOldSidecarBytes {
			kept, g.replacedBytes = append(kept, old), g.replacedBytes+size
		}
	}
	if kept != nil {
		g.replaced.Store(&kept)
	}
}

func (g *assetGroup) oldSidecars() []oldSidecar {
	if old := g.replaced.Load(); old != nil {
		return *old
	}
	return nil
}

// sidecar returns the subtitles that have an id, current or replaced, or nil.
func (g *assetGroup) sidecar(id int64) *Sidecar {
	for _, s := range g.Sidecars {
		if s.ID == id && len(s.Cues) > 0 {
			return s
		}
	}
	for _, old := range g.oldSidecars() {
		if old.ID == id && time.Now().Before(old.until) {
			return old.Sidecar
		}
	}
	return nil
}
