package cluster

import (
	"context"
	"time"
)

// Every node calls every other a few times a second. A call carries notices of
// what the caller has sent to whom, so that each node follows each viewer. Its
// answer carries the load, and shows that the node is up far sooner than a lease
// could, and without etcd.

const (
	newsRoute = "news"
	// newsEvery is the pause between calls, and quietEvery that with no notices.
	newsEvery  = 100 * time.Millisecond
	quietEvery = 500 * time.Millisecond
	// newsPatience is how long a node may take to answer before it counts as down.
	newsPatience = 2 * time.Second
)

// Load is how a node says it is doing.
type Load struct {
	Draining bool    `json:"-"`
	Fullness float64 `json:"fullness"` // as sched.Scheduler.Fullness
	Viewers  int     `json:"viewers"`
	Sending  int64   `json:"sending"` // ranges under way
}

func (c *Cluster) load() Load {
	l := Load{Draining: c.draining.Load(), Sending: c.sending.Load()}
	l.Fullness, l.Viewers = c.Scheduler.Fullness()
	return l
}

func (c *Cluster) tellAll(n notice) {
	for _, node := range c.view.Load().nodes {
		if node.peer != nil {
			node.peer.tell(n)
		}
	}
}

// keepInTouch calls a peer for as long as it is a member.
func (c *Cluster) keepInTouch(p *peer) {
	var called time.Time
	for tick := time.Tick(newsEvery); ; {
		select {
		case <-c.ctx.Done():
			return
		case <-p.prompted:
			called = time.Time{}
		case <-tick:
		}
		notices := p.takeNotices()
		if len(notices) == 0 && time.Since(called) < quietEvery {
			continue
		}
		called = time.Now()
		if !c.giveNews(p, notices) && c.dismiss(p) {
			c.Log.Info("a node has left", "node", p.url)
			c.save()
			return
		}
	}
}

// giveNews reports whether the peer is up.
func (c *Cluster) giveNews(p *peer, notices []notice) bool {
	ctx, cancel := context.WithTimeout(c.ctx, newsPatience)
	defer cancel()
	answered, err := call[wireLoad](ctx, c, p, newsRoute, news{From: c.Self.URL, Draining: c.draining.Load(), Notices: notices})
	if c.ctx.Err() != nil {
		return true
	}
	load := loadFromWire(answered)
	was := p.last.Swap(&load)
	switch changed := p.set(err); {
	case changed && err == nil:
		c.Log.Info("a node is up again", "node", p.url)
	case changed && !was.Draining:
		c.Log.Warn("a node does not answer; the others take over its runs", "node", p.url, "err", err)
	case !changed && load.Draining == was.Draining:
		return err == nil
	}
	c.review()
	return err == nil
}

func (c *Cluster) answerNews(ctx context.Context, q news) (wireLoad, error) {
	if p := c.members.find(q.From); p != nil && q.Draining && p.serves() {
		last := p.load()
		last.Draining = true
		p.last.Store(&last)
		c.review()
	}
	// A title that is not at hand is sent for, but the caller is not kept waiting.
	now, cancel := context.WithCancel(ctx)
	cancel()
	for _, n := range q.Notices {
		s, err := c.parts.Reader.Find(now, streamFromWire(n.Stream))
		if err != nil || n.Run < 0 || n.Run >= int(s.ID().Runs) {
			continue
		}
		c.parts.Reader.Hear(playerFromWire(n.Player), s, n.Run, n.Whole)
		if id := s.ID().Run(n.Run); n.Whole && !c.draining.Load() && !c.Owns(id) {
			c.Tier.Drop(id)
		}
	}
	return loadToWire(c.load()), nil
}
