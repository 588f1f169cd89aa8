package cluster

import (
	"slices"
	"strings"
)

// Status is the cluster as this node sees it.
type Status struct {
	Enabled bool   `json:"enabled"`
	Name    string `json:"name,omitempty"`
	Routing string `json:"routing,omitempty"`
	// EtcdError is why etcd is out of reach, if it is.
	EtcdError string `json:"etcd_error,omitempty"`
	// Excluded is why this node stays out of the cluster, if it does.
	Excluded   string       `json:"excluded,omitempty"`
	Staggering bool         `json:"staggering"`
	Slots      int          `json:"slots"` // in a round, while starts are staggered
	SlotsTaken int          `json:"slots_taken"`
	HotTitles  int          `json:"hot_titles"`
	Nodes      []NodeStatus `json:"nodes"`
}

// NodeStatus describes one member.
type NodeStatus struct {
	URL       string  `json:"url"`
	DirectURL string  `json:"direct_url"`
	Version   string  `json:"version"`
	Self      bool    `json:"self"`
	State     string  `json:"state"`           // one of nodeStates
	Error     string  `json:"error,omitempty"` // why it is down
	Weight    float64 `json:"weight"`
	Share     float64 `json:"share"` // of all chunks
	Load
}

const (
	stateUp       = "up"
	stateDraining = "draining"
	stateDown     = "down"
)

var nodeStates = []string{stateUp, stateDraining, stateDown}

// Status describes the cluster, with its nodes in order of URL.
func (c *Cluster) Status() Status {
	v := c.members.view.Load()
	round, busy := c.round(v)
	s := Status{
		Enabled: true, Name: c.Name, Routing: "relay", Staggering: busy,
		Slots: round.Servers * round.Slots, SlotsTaken: c.slots.taken(), HotTitles: len(*c.router.hot.Load()),
	}
	if c.Direct {
		s.Routing = "direct"
	}
	if err := c.Excluded(); err != nil {
		s.Excluded = err.Error()
	} else if _, err := c.registry.current(); err != nil {
		s.EtcdError = err.Error()
	}
	describe := func(m Member, load Load, silence error) {
		n := NodeStatus{
			URL: m.URL, DirectURL: m.DirectURL, Version: m.Version, Self: m.URL == c.Self.URL,
			State: stateUp, Weight: m.Weight, Share: v.share(m.URL), Load: load,
		}
		if silence != nil {
			n.State, n.Error = stateDown, silence.Error()
		} else if load.Draining {
			n.State = stateDraining
		}
		s.Nodes = append(s.Nodes, n)
	}
	describe(c.Self, c.load(), nil)
	for _, p := range c.members.peers() {
		describe(*p.member.Load(), p.load(), p.err())
	}
	slices.SortFunc(s.Nodes, func(a, b NodeStatus) int { return strings.Compare(a.URL, b.URL) })
	return s
}

// Load is how busy a node reports itself to be.
type Load struct {
	Draining bool    `json:"-"`
	Fullness float64 `json:"fullness"` // as sched.Scheduler.Fullness
	Viewers  int     `json:"viewers"`
	Sending  int64   `json:"sending"` // ranges under way
}

func (c *Cluster) load() Load {
	l := Load{Draining: c.members.draining.Load(), Sending: c.router.sending.Load()}
	l.Fullness, l.Viewers = c.Scheduler.Fullness()
	return l
}
