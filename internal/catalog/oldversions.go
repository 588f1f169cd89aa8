package catalog

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"origin/internal/chunks"
)

const (
	// An old version ends when nothing has been asked of it for oldIdle, which allows for a
	// pause. In any case it ends after twice its length and oldSlack, as a viewing's token does.
	oldIdle  = 30 * time.Minute
	oldSlack = 4 * time.Hour
	// There are at most maxOldVersions, and their indexes take 1/oldShare of the memory budget.
	maxOldVersions = 1024
	oldShare       = 4
	// expireEvery is how often old versions are looked over.
	expireEvery = time.Minute
	// endedFor is how long after a purge no old version is taken from another node, which may
	// not have applied the purge yet.
	endedFor = 30 * time.Second
)

// oldVersions holds the titles that have been replaced, so that viewings in progress can
// finish. No manifest offers them, and they are not stored.
type oldVersions struct {
	memory  *memory
	evicted chan struct{} // signals that dropped has keys

	mu        sync.Mutex
	byVersion map[string][]*oldVersion // files with the same content share a version
	count     int
	bytes     int64
	dropped   map[string]bool      // the keys whose caches still hold a version that has ended
	ended     map[string]time.Time // when the uploads that were purged lately were
}

type oldVersion struct {
	*Title
	bytes    int64
	deadline time.Time
	used     time.Time // when it was last asked for, or else replaced
	played   int64     // as entry.played, whether before or after it was replaced
}

func newOldVersions(m *memory) *oldVersions {
	return &oldVersions{
		memory: m, evicted: make(chan struct{}, 1),
		byVersion: map[string][]*oldVersion{}, dropped: map[string]bool{}, ended: map[string]time.Time{},
	}
}

// longestViewing returns how long a title may go on as an old version.
func longestViewing(t *Title) time.Duration { return 2*t.Index.Duration() + oldSlack }

func (vs *oldVersions) limit() int64 { return vs.memory.budget / oldShare }

// add keeps a title for some time at most, unless it is kept already. Where room is short, those
// that were played last are kept, since a whole library may be replaced between two of a
// viewer's requests.
func (vs *oldVersions) add(t *Title, life time.Duration, played int64) {
	old := *t
	old.Noncurrent = !t.InStore()
	now := time.Now()
	v := &oldVersion{Title: &old, bytes: vs.memory.sizeOf(&entry{title: t}), deadline: now.Add(life), used: now, played: played}

	vs.mu.Lock()
	defer vs.mu.Unlock()
	if vs.findLocked(t.Key, t.Version) != nil {
		return
	}
	for vs.count > 0 && (vs.count == maxOldVersions || vs.bytes+v.bytes > vs.limit()) {
		victim := slices.MinFunc(vs.allLocked(), byNeed)
		if vs.count == 1 && victim.played > 0 && played > 0 {
			break // as memory does, it holds one index however large
		}
		if victim.played > played {
			return
		}
		vs.dropLocked(victim)
		select {
		case vs.evicted <- struct{}{}:
		default:
		}
	}
	vs.byVersion[t.Version] = append(vs.byVersion[t.Version], v)
	vs.accountLocked(1, v.bytes)
}

func byNeed(a, b *oldVersion) int {
	return cmp.Or(cmp.Compare(a.played, b.played), a.used.Compare(b.used))
}

func (vs *oldVersions) accountLocked(count int, bytes int64) {
	vs.count, vs.bytes = vs.count+count, vs.bytes+bytes
	vs.memory.Charge(bytes)
}

func (vs *oldVersions) allLocked() []*oldVersion {
	return slices.Concat(slices.Collect(maps.Values(vs.byVersion))...)
}

func (vs *oldVersions) findLocked(key, version string) *oldVersion {
	for _, v := range vs.byVersion[version] {
		if v.Key == key {
			return v
		}
	}
	return nil
}

func (vs *oldVersions) dropLocked(v *oldVersion) {
	rest := slices.DeleteFunc(vs.byVersion[v.Version], func(other *oldVersion) bool { return other == v })
	if vs.byVersion[v.Version] = rest; len(rest) == 0 {
		delete(vs.byVersion, v.Version)
	}
	vs.dropped[v.Key] = true
	vs.accountLocked(-1, -v.bytes)
}

// with returns the titles that have a version.
func (vs *oldVersions) with(version string) (titles []*Title) {
	vs.mu.Lock()
	defer vs.mu.Unlock()
	for _, v := range vs.byVersion[version] {
		titles = append(titles, v.Title)
	}
	return titles
}

// use notes that a viewer has asked for a title. It returns the time that the title has left
// at most, which is not positive if it has ended.
func (vs *oldVersions) use(t *Title) time.Duration {
	vs.mu.Lock()
	defer vs.mu.Unlock()
	v := vs.findLocked(t.Key, t.Version)
	if v == nil {
		return 0
	}
	v.used = time.Now()
	v.played = v.used.Unix()
	return v.deadline.Sub(v.used)
}

// take removes and returns a version that has become current again, or nil.
func (vs *oldVersions) take(key, version string) *Title {
	vs.mu.Lock()
	defer vs.mu.Unlock()
	v := vs.findLocked(key, version)
	if v == nil {
		return nil
	}
	vs.dropLocked(v)
	return v.Title
}

// sources returns those of a key's old versions.
func (vs *oldVersions) sources(key string) (sources []chunks.Source) {
	vs.mu.Lock()
	defer vs.mu.Unlock()
	for _, same := range vs.byVersion {
		for _, v := range same {
			if v.Key == key {
				sources = append(sources, v.Source)
			}
		}
	}
	return sources
}

// end drops the old versions of an upload, and of what was derived from it.
func (vs *oldVersions) end(original string) {
	vs.mu.Lock()
	defer vs.mu.Unlock()
	vs.ended[original] = time.Now()
	for _, v := range vs.allLocked() {
		if v.Original() == original {
			vs.dropLocked(v)
		}
	}
}

// endedLately reports whether end has been called for an upload within endedFor.
func (vs *oldVersions) endedLately(original string) bool {
	vs.mu.Lock()
	defer vs.mu.Unlock()
	return time.Since(vs.ended[original]) < endedFor
}

func (vs *oldVersions) expire(now time.Time) {
	vs.mu.Lock()
	defer vs.mu.Unlock()
	maps.DeleteFunc(vs.ended, func(_ string, at time.Time) bool { return now.Sub(at) >= endedFor })
	for _, v := range vs.allLocked() {
		if now.Sub(v.used) >= oldIdle || !now.Before(v.deadline) {
			vs.dropLocked(v)
		}
	}
}

// takeDropped returns the keys that have lost an old version since the last call.
func (vs *oldVersions) takeDropped() []string {
	vs.mu.Lock()
	defer vs.mu.Unlock()
	defer clear(vs.dropped)
	return slices.Collect(maps.Keys(vs.dropped))
}

func (vs *oldVersions) len() int {
	vs.mu.Lock()
	defer vs.mu.Unlock()
	return vs.count
}

// A cacheTrimmer tells the caches which versions of an object are still served.
type cacheTrimmer struct {
	entries  *entries
	old      *oldVersions
	outdated func(chunks.Title, []chunks.Source)
	// locks keep an earlier list of a key's versions from following a later one. They come
	// before all other locks.
	locks keyLocks
}

// trim is called when some keys' versions have changed. It also sees to the keys that have lost an old one.
func (t *cacheTrimmer) trim(keys ...string) {
	for _, key := range append(keys, t.old.takeDropped()...) {
		unlock := t.locks.lock(key)
		var live []chunks.Source
		if e := t.entries.known(key); e != nil { // first, as it is from here that a version moves to the old ones
			live = append(live, e.object.Source)
		}
		t.outdated(chunks.TitleOf(key), append(live, t.old.sources(key)...))
		unlock()
	}
}

// run ends old versions when their time is up, and all of them when ctx ends: the next
// process would not know which chunks are theirs.
func (t *cacheTrimmer) run(ctx context.Context) {
	for tick := time.Tick(expireEvery); ; t.trim() {
		select {
		case <-ctx.Done():
			t.old.expire(time.Now().Add(oldIdle))
			t.trim()
			return
		case <-tick:
			t.old.expire(time.Now())
		case <-t.old.evicted:
		}
	}
}
