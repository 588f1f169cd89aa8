// Package hls forwards the two calls of media's index fuzz test to manifest/hls.
// Nothing else may use it.
package hls

import (
	"origin/internal/manifest"
	"origin/internal/manifest/hls"
	"origin/internal/media"
)

type (
	// Title is a ladder.
	Title struct{ Variants []Variant }
	// Variant is one of its sources.
	Variant = manifest.Source
	// File is a playlist's name.
	File = manifest.File
)

// Multivariant returns a ladder's multivariant playlist.
func Multivariant(t Title) []byte {
	return hls.Multivariant(manifest.TS(t.Variants, nil), hls.Options{})
}

// Media returns a media playlist.
func Media(x *media.Index, f File, query string) []byte {
	return hls.Media(new(f.Track(x)), f, query, nil)
}
