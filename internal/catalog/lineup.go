package catalog

import (
	"context"
	"slices"
	"strings"
	"sync/atomic"
	"time"
)

// surveyPatience is how long a request waits for a title's subtitles to be found
// and read, before it goes on with those that are known.
const surveyPatience = 2 * time.Second

// A lineup is what belongs together under a key, as a folder scan has
// shown it. It is kept apart from the indexes, so that a change to one file
// leaves the others alone. Apart from checked it is immutable.
type lineup struct {
	Videos   []string   `json:"videos,omitempty"` // the keys of what may be a folder's renditions
	Sidecars []*Sidecar `json:"sidecars,omitempty"`

	key      string // an object's, or a folderKey
	noLadder error  // why the names in a folder rule one out
	checked  atomic.Pointer[time.Time]
}

// folderKey cannot be an object's key, since none ends in a slash.
func folderKey(folder string) string { return folder + "/" }

func (l *lineup) isFolder() bool { return strings.HasSuffix(l.key, "/") }

func (l *lineup) isEmpty() bool { return len(l.Videos)+len(l.Sidecars) == 0 }

func (l *lineup) present(renditions ...*Title) *Presentation {
	sidecars := slices.DeleteFunc(slices.Clone(l.Sidecars), func(s *Sidecar) bool { return len(s.Cues) == 0 })
	return &Presentation{Renditions: renditions, Sidecars: sidecars}
}

func (l *lineup) slot() slot { return slot{key: l.key, lineup: true} }

func (l *lineup) footprint() int64 {
	size := int64(300 + len(l.key))
	for _, key := range l.Videos {
		size += int64(16 + len(key))
	}
	for _, s := range l.Sidecars {
		size += s.footprint()
	}
	return size
}

// knownLineup returns a key's lineup from memory or the store, or else nil.
func (c *Catalog) knownLineup(key string) *lineup {
	if l := c.memory.lineup(key); l != nil {
		return l
	}
	defer c.turn(key)()
	l := c.memory.lineup(key)
	if l == nil {
		if l = c.store.lineup(key); l != nil {
			l.checked.Store(&time.Time{})
			c.memory.put(l)
		}
	}
	return l
}

// lineup is to a key's lineup what current is to its entry. A video plays without
// its sidecars, so only for a folder that it does not know can it fail or wait long.
func (c *Catalog) lineup(ctx context.Context, key string, maxAge, patience time.Duration) (*lineup, error) {
	l := c.knownLineup(key)
	if l != nil && time.Since(*l.checked.Load()) < maxAge {
		return l, nil
	}
	if blank := (&lineup{key: key}); l == nil && !blank.isFolder() {
		l = blank
	}
	survey := c.survey(key)
	switch answered, err := awaitRefresh(ctx, survey, l != nil, patience); {
	case err != nil:
		return nil, err
	case !answered, l != nil && survey.err != nil:
		return l, nil
	}
	return survey.lineup, survey.err
}
