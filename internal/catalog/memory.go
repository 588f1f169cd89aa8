package catalog

import (
	"container/list"
	"sync"

	"origin/internal/runs"
)

// memory holds the entries used last, up to a budget of bytes. It always keeps
// the newest, however large.
type memory struct {
	mu     sync.Mutex
	room   int64
	byKey  map[string]*list.Element
	byID   map[runs.Title]*entry
	recent list.List // of *entry, the latest first
}

func newMemory(budget int64) *memory {
	return &memory{room: budget, byKey: map[string]*list.Element{}, byID: map[runs.Title]*entry{}}
}

func (m *memory) get(key string) *entry {
	m.mu.Lock()
	defer m.mu.Unlock()
	el := m.byKey[key]
	if el == nil {
		return nil
	}
	m.recent.MoveToFront(el)
	return el.Value.(*entry)
}

// KeyOf returns the key that an ID stands for, if that was asked for lately.
func (c *Catalog) KeyOf(id runs.Title) (string, bool) {
	c.memory.mu.Lock()
	defer c.memory.mu.Unlock()
	if e := c.memory.byID[id]; e != nil {
		return e.Key, true
	}
	return "", false
}

func (m *memory) put(e *entry) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.drop(m.byKey[e.Key])
	m.byKey[e.Key], m.byID[e.object.ID] = m.recent.PushFront(e), e
	m.room -= e.footprint()
	for m.room < 0 && m.recent.Len() > 1 {
		m.drop(m.recent.Back())
	}
}

func (m *memory) remove(key string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.drop(m.byKey[key])
}

func (m *memory) drop(el *list.Element) {
	if el == nil {
		return
	}
	e := m.recent.Remove(el).(*entry)
	delete(m.byKey, e.Key)
	delete(m.byID, e.object.ID)
	m.room += e.footprint()
}
