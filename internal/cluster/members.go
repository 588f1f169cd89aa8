package cluster

import (
	"maps"
	"math"
	"net/url"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"origin/internal/cluster/rpc"
)

// Member is what a node registers. It is stored as JSON, in etcd and in the
// state folder.
type Member struct {
	URL       string      `json:"url"` // also its name
	DirectURL string      `json:"direct_url"`
	Weight    float64     `json:"weight"`
	Version   string      `json:"version"`
	Instance  string      `json:"instance"` // new at each start
	Console   string      `json:"console"`  // the origin of its console's pages
	Settings  Fingerprint `json:"settings,omitempty"`
	// KeepsStats is false for a release without statistics.
	KeepsStats bool `json:"keeps_stats,omitempty"`
}

// valid reports whether a stored member is fit for a table and for playlists.
func (m Member) valid() bool {
	for _, text := range []string{m.URL, m.DirectURL} {
		if u, err := url.Parse(text); err != nil || u.Host == "" || u.String() != text || strings.Contains(text, `"`) {
			return false
		}
	}
	return m.Weight > 0 && !math.IsInf(m.Weight, 0)
}

// members holds the other nodes and the views made from them. A peer is removed
// only when it is both unregistered and down. So a node that only lost etcd keeps
// its chunks, as do all nodes when etcd comes back empty.
type members struct {
	self     Member
	view     atomic.Pointer[view] // of the nodes that take requests
	kept     atomic.Pointer[view] // the last view that this node was in
	draining atomic.Bool
	excluded atomic.Pointer[error] // why the views hold only this node

	mu    sync.Mutex // also held while the views are replaced
	byURL map[string]*peer
}

// peers returns them in order of URL.
func (m *members) peers() []*peer {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.sortedLocked()
}

func (m *members) sortedLocked() []*peer {
	return slices.SortedFunc(maps.Values(m.byURL), func(a, b *peer) int { return strings.Compare(a.url, b.url) })
}

func (m *members) find(url string) *peer {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.byURL[url]
}

// register adds or updates a member, and returns its peer if that is new.
func (m *members) register(member Member, endpoint *rpc.Endpoint) (added *peer) {
	if member.URL == m.self.URL {
		return nil
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.byURL[member.URL] == nil {
		added = newPeer(member, endpoint)
		m.byURL[member.URL] = added
	}
	p := m.byURL[member.URL]
	p.member.Store(&member)
	p.registered.Store(true)
	p.prompt()
	return added
}

func (m *members) unregister(url string) {
	if p := m.find(url); p != nil {
		p.registered.Store(false)
		p.prompt()
	}
}

// remove forgets a peer that is down, unless it is registered, and reports whether it did.
func (m *members) remove(p *peer) bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	if p.registered.Load() {
		return false
	}
	delete(m.byURL, p.url)
	return true
}

func (m *members) exclusion() error {
	if err := m.excluded.Load(); err != nil {
		return *err
	}
	return nil
}

// exclude has this node work alone, or with nil among the others again. It reports a change between the two.
func (m *members) exclude(cause error) (changed bool) {
	changed = (cause == nil) != (m.exclusion() == nil)
	if m.excluded.Store(&cause); changed {
		m.updateView()
	}
	return changed
}

// updateView replaces the view only if it has changed, so that callers can compare
// views by pointer.
func (m *members) updateView() {
	m.mu.Lock()
	defer m.mu.Unlock()
	var nodes []node
	for _, p := range m.sortedLocked() {
		if p.serves() && m.exclusion() == nil {
			nodes = append(nodes, node{Member: *p.member.Load(), peer: p})
		}
	}
	if !m.draining.Load() || len(nodes) == 0 {
		nodes = append(nodes, node{Member: m.self})
	}
	v := newView(nodes)
	if old := m.view.Load(); old != nil && slices.Equal(old.nodes, v.nodes) {
		return
	}
	if m.view.Store(v); !m.draining.Load() {
		m.kept.Store(v)
	}
}

func (m *members) enqueueAll(n progressEvent) {
	for _, node := range m.view.Load().nodes {
		if node.peer != nil {
			node.peer.enqueue(n)
		}
	}
}
