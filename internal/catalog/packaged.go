package catalog

import (
	"maps"
	"path"
	"regexp"
	"strings"
	"sync"
	"time"

	"origin/internal/clock"
	"origin/internal/runs"
)

const (
	// packageDepth is how many folders below its manifest a segment may lie.
	packageDepth = 2
	// longestSegment keeps a stray playlist from withdrawing films such as 1917.mp4.
	longestSegment = 20 * time.Second
	// maxPackages bounds the folders that are remembered to hold a manifest.
	maxPackages = 1 << 20
)

// segmentName matches what packagers call their output. An MP4 file needs more
// than a number at its end, since so many films have one.
var segmentName = regexp.MustCompile(`\d\.(?:ts|aac|ac3|ec3|mp3)$|\.(?:cmf[avt]|m4[fi]|fmp4|dash)$|` +
	`(?:^\d+|(?:^|[^a-z])(?:init|seg|segment|chunk|frag|fragment|stream|dash|dashinit|audio|video)(?:[^a-z].*)?)\.(?:mp4|m4[av]|webm)$`)

// isManifest leaves out a playlist such as "film1.ts.m3u8", which lists ranges of
// one whole film.
func isManifest(key string) bool {
	name := strings.ToLower(path.Base(key))
	return path.Ext(name) == ".mpd" || path.Ext(name) == ".m3u8" && !strings.Contains(name, ".ts.")
}

func looksLikeSegment(key string) bool {
	return segmentName.MatchString(strings.ToLower(path.Base(key)))
}

// packages are the folders that hold an HLS or DASH manifest. They play through
// /raw, and their segments are no titles.
type packages struct {
	mu    sync.Mutex
	clock clock.Steady
	seen  map[runs.Title]int64 // when last, in the clock's Unix nanoseconds
}

// add reports whether a folder is new.
func (p *packages) add(folder string, now time.Time) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	id := runs.TitleOf(folder)
	_, known := p.seen[id]
	if !known && len(p.seen) >= maxPackages {
		return false
	}
	if p.seen == nil {
		p.seen = map[runs.Title]int64{}
	}
	p.seen[id] = p.clock.At(now).UnixNano()
	return !known
}

// expire forgets those that have not been seen since a given time.
func (p *packages) expire(since time.Time) {
	p.mu.Lock()
	defer p.mu.Unlock()
	oldest := p.clock.At(since).UnixNano()
	maps.DeleteFunc(p.seen, func(_ runs.Title, seen int64) bool { return seen < oldest })
}

// holds reports whether a key is a segment of one. A manifest at the top of the
// archive speaks for no folder below.
func (p *packages) holds(key string) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	folder := path.Dir(key)
	for depth := 0; depth <= packageDepth && len(p.seen) > 0; depth++ {
		if _, ok := p.seen[runs.TitleOf(folder)]; ok {
			return looksLikeSegment(key)
		}
		if folder = path.Dir(folder); folder == "." {
			break
		}
	}
	return false
}

// noteManifest withdraws the segments that were taken for titles before their
// manifest was seen, which is as a rule uploaded last.
func (c *Catalog) noteManifest(key string) {
	if !c.packages.add(path.Dir(key), time.Now()) {
		return
	}
	prefix, _ := path.Split(key)
	for b := range c.store.Titles(c.ctx, prefix) {
		if !c.packages.holds(b.Key) {
			continue
		}
		if r, _ := c.store.Record(b.Key); r.Summary == nil || r.Summary.Duration <= longestSegment.Seconds() {
			c.observe(b.Key, nil, time.Now())
		}
	}
}
