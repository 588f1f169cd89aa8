package catalog

import (
	"container/list"
	"sync"

	"origin/internal/chunks"
)

// memory is an LRU cache of entries, asset groups and track sets. It uses what is left of a budget
// of bytes after the charges for indexing, decoding and viewers, but at least a quarter:
// otherwise indexing a long title would send every request to the store and the archive.
// It always keeps the newest item, however large.
type memory struct {
	budget    int64
	encrypted bool // so each index will come to hold a layout too

	mu      sync.Mutex
	cached  int64
	charged int64
	bySlot  map[slot]*list.Element
	byID    map[chunks.Title]*entry
	recent  list.List // of item, the latest first
}

type item interface {
	slot() slot
	footprint() int64
}

type slot struct {
	key  string
	kind slotKind
}

type slotKind uint8

const (
	entrySlot slotKind = iota
	groupSlot
	trackSetSlot
)

func newMemory(budget int64, encrypted bool) *memory {
	return &memory{budget: budget, encrypted: encrypted, bySlot: map[slot]*list.Element{}, byID: map[chunks.Title]*entry{}}
}

func (m *memory) get(key string) *entry {
	e, _ := m.find(slot{key: key}).(*entry)
	return e
}

func (m *memory) group(key string) *assetGroup {
	l, _ := m.find(slot{key: key, kind: groupSlot}).(*assetGroup)
	return l
}

func (m *memory) trackSet(key string) *trackSet {
	set, _ := m.find(slot{key: key, kind: trackSetSlot}).(*trackSet)
	return set
}

func (m *memory) find(s slot) any {
	m.mu.Lock()
	defer m.mu.Unlock()
	el := m.bySlot[s]
	if el == nil {
		return nil
	}
	m.recent.MoveToFront(el)
	return el.Value
}

// keys returns the entries' keys, least recently used first.
func (m *memory) keys() (keys []string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	for el := m.recent.Back(); el != nil; el = el.Prev() {
		if e, ok := el.Value.(*entry); ok {
			keys = append(keys, e.Key)
		}
	}
	return keys
}

func (m *memory) withID(id chunks.Title) *entry {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.byID[id]
}

// KeyOf returns the key of the upload that an ID stands for or was derived from, if that was
// asked for lately.
func (c *Catalog) KeyOf(id chunks.Title) (string, bool) {
	if e := c.memory.withID(id); e != nil {
		return e.object.Original(), true
	}
	return "", false
}

func (m *memory) sizeOf(it item) int64 {
	if e, ok := it.(*entry); ok && m.encrypted && e.title != nil {
		return e.footprint() + e.title.Index.LayoutFootprint()
	}
	return it.footprint()
}

func (m *memory) put(it item) {
	size := m.sizeOf(it)
	m.mu.Lock()
	defer m.mu.Unlock()
	before := m.bySlot[it.slot()]
	m.dropLocked(before)
	m.bySlot[it.slot()] = m.recent.PushFront(it)
	if e, ok := it.(*entry); ok {
		m.byID[e.object.ID] = e
		if before != nil && before.Value.(*entry).Version == e.Version {
			e.played.Store(before.Value.(*entry).played.Load())
		}
	}
	m.cached += size
	m.evictLocked()
}

// Charge counts bytes that the caller holds against the budget for indexes, and
// evicts cached ones to make room. A negative count gives them back. It waits for
// nothing, and may be called from any goroutine, even after Close.
func (c *Catalog) Charge(bytes int64) { c.memory.Charge(bytes) }

// Limit implements indexer.Budget, as do Charge and Spare.
func (m *memory) Limit() int64 { return m.budget }

func (m *memory) Charge(bytes int64) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.charged += bytes
	m.evictLocked()
}

func (m *memory) Spare() int64 {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.budget - m.budget/4 - m.charged
}

func (m *memory) evictLocked() {
	for m.cached > max(m.budget-m.charged, m.budget/4) && m.recent.Len() > 1 {
		m.dropLocked(m.recent.Back())
	}
}

// remove drops a key's entry and its asset group.
func (m *memory) remove(key string) {
	m.forget(slot{key: key})
	m.forget(slot{key: key, kind: groupSlot})
}

func (m *memory) forget(s slot) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.dropLocked(m.bySlot[s])
}

func (m *memory) dropLocked(el *list.Element) {
	if el == nil {
		return
	}
	it := m.recent.Remove(el).(item)
	delete(m.bySlot, it.slot())
	if e, ok := it.(*entry); ok {
		delete(m.byID, e.object.ID)
	}
	m.cached -= m.sizeOf(it)
}
