// Package packaged tells the files of a folder that was uploaded as HLS or DASH from the
// master files that may lie among them. Names cannot, as both may end in .ts or .mp4, so it
// reads the folder's manifests.
package packaged

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"
	"time"

	"origin/internal/archive"
	"origin/internal/catalog/discover"
)

const (
	// depth is how many folders below its manifest a file may lie.
	depth = 2
	// maxManifest is the size of the largest manifest that is read.
	maxManifest = 8 << 20
	// listingLife is how long a change to a folder may take to show.
	listingLife = 20 * time.Second
	// cacheSize bounds the bytes kept of listings, and of manifests.
	cacheSize = 16 << 20
)

// neverMasters are the extensions of manifests, subtitles, pictures and CMAF segments.
var neverMasters = strings.Fields(`.m3u8 .mpd .vtt .webvtt .srt .ttml .jpg .jpeg .png .gif .webp .avif .m4s`)

// usualManifests are looked for in a folder that has too many names to list.
var usualManifests = strings.Fields(`master.m3u8 index.m3u8 playlist.m3u8 prog_index.m3u8 stream.m3u8 manifest.mpd index.mpd stream.mpd`)

// Folders are those of an archive. They are safe for concurrent use.
type Folders struct {
	archive   archive.Archive
	listings  *cache[listing]
	manifests *cache[*references]
}

// A listing has the manifests whose keys start with some prefix.
type listing struct {
	manifests []archive.Object
	tooMany   bool
}

// New returns the folders of an archive, and reads nothing yet.
func New(a archive.Archive) *Folders {
	return &Folders{archive: a, listings: newCache[listing](listingLife), manifests: newCache[*references](24 * time.Hour)}
}

// Plays reports whether a player may need an object: it is of a kind that is never a master
// file, or a manifest in its folder or just above names it.
func (f *Folders) Plays(ctx context.Context, key string) (bool, error) {
	if slices.Contains(neverMasters, strings.ToLower(path.Ext(key))) {
		return true, nil
	}
	s := newSearch(key)
	for len(s.queue) > 0 {
		prefix := s.queue[0]
		s.queue = s.queue[1:]
		l, err := f.list(ctx, prefix)
		if err != nil {
			return false, err
		}
		if l.tooMany {
			s.guess(prefix)
		}
		for _, manifest := range l.manifests {
			refs, err := f.read(ctx, manifest)
			if err != nil || refs.has(key) {
				return err == nil, err
			}
			s.follow(refs.playlists)
		}
	}
	return false, nil
}

// A search has the prefixes to list for a manifest that names key: its folder and those
// just above, and single names in the folders that are too crowded to list.
type search struct {
	key     string
	folders []string
	queue   []string
	seen    map[string]bool
	crowded map[string]bool
}

func newSearch(key string) *search {
	s := &search{key: key, seen: map[string]bool{}, crowded: map[string]bool{}}
	for folder := key; len(s.folders) <= depth && folder != ""; {
		folder, _ = path.Split(strings.TrimSuffix(folder, "/"))
		s.folders = append(s.folders, folder)
		s.add(folder)
	}
	return s
}

func (s *search) add(prefix string) {
	if !s.seen[prefix] {
		s.seen[prefix], s.queue = true, append(s.queue, prefix)
	}
}

// guess adds the likely manifests of a folder that is too crowded to list.
func (s *search) guess(folder string) {
	if !slices.Contains(s.folders, folder) {
		return
	}
	s.crowded[folder] = true
	for _, name := range likelyManifests(s.key) {
		s.add(folder + name)
	}
}

// follow adds those of a manifest's playlists that no listing shows.
func (s *search) follow(playlists []string) {
	for _, playlist := range playlists {
		if folder, _ := path.Split(playlist); s.crowded[folder] {
			s.add(playlist)
		}
	}
}

// likelyManifests returns the names that a segment's manifest is apt to have. Packagers
// name 720p_001.ts after 720p.m3u8.
func likelyManifests(key string) []string {
	stem := strings.TrimRight(strings.TrimSuffix(path.Base(key), path.Ext(key)), "0123456789")
	return append([]string{strings.TrimRight(stem, "_-") + ".m3u8"}, usualManifests...)
}

func (f *Folders) list(ctx context.Context, prefix string) (listing, error) {
	return f.listings.get(ctx, prefix, func() (l listing, size int, _ error) {
		objects, err := f.archive.ListDir(ctx, prefix)
		if errors.Is(err, archive.ErrTooMany) {
			return listing{tooMany: true}, 0, nil
		}
		for _, o := range objects {
			if discover.IsManifest(o.Key) && o.Size > 0 && o.Size <= maxManifest {
				l.manifests, size = append(l.manifests, o), size+len(o.Key)+entrySize
			}
		}
		return l, size, err
	})
}

func (f *Folders) read(ctx context.Context, manifest archive.Object) (*references, error) {
	return f.manifests.get(ctx, manifest.ETag+" "+manifest.Key, func() (*references, int, error) {
		body, err := f.archive.Read(ctx, manifest, 0, manifest.Size)
		if err != nil {
			return nil, 0, err
		}
		defer body.Close()
		text, err := io.ReadAll(body)
		if err != nil {
			return nil, 0, fmt.Errorf("read %s: %w", manifest.Key, err)
		}
		refs := parse(manifest.Key, text)
		return refs, refs.size, nil
	})
}
