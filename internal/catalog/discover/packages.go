package discover

import (
	"maps"
	"path"
	"sync"
	"time"

	"origin/internal/chunks"
	"origin/internal/clock"
)

const (
	// packageDepth is how many folders below its manifest a segment may lie.
	packageDepth = 2
	// maxPackages bounds the folders that are remembered to hold a manifest.
	maxPackages = 1 << 20
)

// Packages is the set of folders that hold an HLS or DASH manifest. They play through
// /raw, and their segments are no titles.
type Packages struct {
	mu    sync.Mutex
	clock clock.Steady
	seen  map[chunks.Title]int64 // when each was last seen, in the clock's Unix nanoseconds
}

// Add records that a folder holds a manifest, and reports whether that is new.
func (p *Packages) Add(folder string, now time.Time) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	id := chunks.TitleOf(folder)
	_, known := p.seen[id]
	if !known && len(p.seen) >= maxPackages {
		return false
	}
	if p.seen == nil {
		p.seen = map[chunks.Title]int64{}
	}
	p.seen[id] = p.clock.At(now).UnixNano()
	return !known
}

// Expire forgets the folders that have not been seen since a given time.
func (p *Packages) Expire(since time.Time) {
	p.mu.Lock()
	defer p.mu.Unlock()
	oldest := p.clock.At(since).UnixNano()
	maps.DeleteFunc(p.seen, func(_ chunks.Title, seen int64) bool { return seen < oldest })
}

// Holds reports whether a key is a segment in such a folder. A manifest at the top of
// the archive does not apply to subfolders.
func (p *Packages) Holds(key string) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	folder := path.Dir(key)
	for depth := 0; depth <= packageDepth && len(p.seen) > 0; depth++ {
		if _, ok := p.seen[chunks.TitleOf(folder)]; ok {
			return looksLikeSegment(key)
		}
		if folder = path.Dir(folder); folder == "." {
			break
		}
	}
	return false
}
