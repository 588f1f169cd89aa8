package cluster

import (
	"maps"
	"math"
	"net/url"
	"slices"
	"strings"
	"sync"
)

// Member is what a node registers. It is stored as JSON, in etcd and in the
// state folder.
type Member struct {
	URL       string  `json:"url"` // also its name
	DirectURL string  `json:"direct_url"`
	Weight    float64 `json:"weight"`
	Version   string  `json:"version"`
	Instance  string  `json:"instance"` // new at each start
	Console   string  `json:"console"`  // the origin of its console's pages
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

// members are the other nodes. One is known from its registration until it is
// both unregistered and silent. So a node that only lost etcd keeps its runs, as
// do all when etcd comes back empty.
type members struct {
	mu    sync.Mutex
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

// register takes in a member. Call review next.
func (c *Cluster) register(m Member) {
	if m.URL == c.Self.URL {
		return
	}
	c.members.mu.Lock()
	defer c.members.mu.Unlock()
	p := c.members.byURL[m.URL]
	if p == nil {
		p = newPeer(m, c.endpoint)
		if c.members.byURL == nil {
			c.members.byURL = map[string]*peer{}
		}
		c.members.byURL[m.URL] = p
		c.tasks.Go(func() { c.monitor(p) })
	}
	p.member.Store(&m)
	p.registered.Store(true)
	p.prompt()
}

func (c *Cluster) unregister(url string) {
	if p := c.members.find(url); p != nil {
		p.registered.Store(false)
		p.prompt()
	}
}

// dismiss forgets a silent peer unless it is registered, and reports which.
func (c *Cluster) remove(p *peer) bool {
	c.members.mu.Lock()
	defer c.members.mu.Unlock()
	if p.registered.Load() {
		return false
	}
	delete(c.members.byURL, p.url)
	return true
}

// review brings the view up to date. It leaves alone one that is, so that views
// can be compared.
func (c *Cluster) updateView() {
	c.members.mu.Lock()
	defer c.members.mu.Unlock()
	var nodes []node
	for _, p := range c.members.sortedLocked() {
		if p.serves() {
			nodes = append(nodes, node{Member: *p.member.Load(), peer: p})
		}
	}
	if !c.draining.Load() || len(nodes) == 0 {
		nodes = append(nodes, node{Member: c.Self})
	}
	v := newView(nodes)
	if old := c.view.Load(); old != nil && slices.Equal(old.nodes, v.nodes) {
		return
	}
	if c.view.Store(v); !c.draining.Load() {
		c.kept.Store(v)
	}
}
