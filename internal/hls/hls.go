// Package hls writes the playlists of RFC 8216 from an index.
package hls

import "origin/internal/media"

// Multivariant returns the playlist that names a title's streams.
func Multivariant(x *media.Index, playlistURI func(stream int) string) []byte { return nil }

// Media returns the playlist that lists one stream's segments.
func Media(x *media.Index, stream int, streamURI string) []byte { return nil }
