package stream

import (
	"origin/internal/chunks"
	"origin/internal/tier"
	"origin/internal/window"
)

// Purge clears a title from RAM and from the disks. It is no method of Reader, as
// the catalogue purges outdated titles before there is one.
func Purge(title chunks.Title, ram *window.Pool, disks *tier.Tier) {
	ram.Purge(title) // first, as a chunk can move from RAM to disk
	disks.Purge(title)
}

// Keep is like Purge, but spares the chunks of some sources.
func Keep(title chunks.Title, sources []chunks.Source, ram *window.Pool, disks *tier.Tier) {
	ram.Purge(title, sources...)
	if disks.Keep(title, sources); len(sources) == 0 {
		disks.Purge(title)
	}
}
