package cyclesim

import (
	"strconv"
	"time"

	"origin/internal/chunks"
	"origin/internal/cluster/owners"
	"origin/internal/sched"
	"origin/internal/tier/place"
)

// heartbeatTime is how long one node takes to hear what another has sent.
const heartbeatTime = 100 * time.Millisecond

// part is a viewer as one node follows it.
type part struct {
	player *player
	node   int
	views  []*view // of each rendition
	stream *sched.Flow
}

func (at *part) planner() *sched.Planner { return at.player.sim.planners[at.node] }

// view is a timeline as one node sees it.
type view struct {
	*timeline
	part *part
}

func (v *view) Locate(n int) sched.Place {
	where := v.timeline.Locate(n)
	where.Elsewhere = v.part.player.owner(n) != v.part
	return where
}

func equalOwners(count int) *owners.Table {
	nodes := make([]owners.Node, count)
	for i := range nodes {
		nodes[i] = owners.Node{ID: strconv.Itoa(i), Weight: 1}
	}
	return owners.New(nodes)
}

func (s *simulation) newPlayer(n int, v Viewer, outcome *Outcome) *player {
	p := &player{Viewer: v, sim: s, outcome: outcome, name: uint64(n + 1), nodes: make([]int, len(v.Title.Sizes))}
	p.Speed = max(v.Speed, 1)
	if s.owners != nil {
		id := chunks.Stream{Title: chunks.Title(n), OutputID: chunks.Packaged(1, 0)}
		for chunk := range p.nodes {
			p.nodes[chunk] = s.owners.First(owners.Chunk(id.Chunk(chunk)))
		}
		v.On = func(chunk int) place.Set { return place.Only(p.nodes[chunk]) }
	}
	for _, title := range append([]*Title{v.Title}, v.Lower...) {
		p.timelines = append(p.timelines, s.newTimeline(title, v.On))
	}
	if v.Cached {
		p.timelines[0].disk = sched.NewDevice(sched.Spec{Kind: "disk"})
	}
	for node := range s.planners {
		at := &part{player: p, node: node}
		for _, c := range p.timelines {
			at.views = append(at.views, &view{timeline: c, part: at})
		}
		p.parts = append(p.parts, at)
	}
	return p
}

func (p *player) owner(chunk int) *part { return p.parts[p.nodes[chunk]] }

// reserve asks every node from a given one on for room, and then starts or refuses
// the viewer.
func (p *player) reserve(node int) {
	if node == len(p.parts) {
		p.begin()
		return
	}
	s, at := p.sim, p.parts[node]
	if p.BestEffort {
		at.stream = sched.BestEffort(at.views[0])
		p.reserve(node + 1)
		return
	}
	request := sched.Request{Start: p.From, Speed: p.Speed, Name: p.name}
	for _, v := range at.views {
		request.Renditions = append(request.Renditions, sched.Rendition{Timeline: v, Bitrate: v.bitrate()})
	}
	var n *sched.Newcomer
	decided := func() {
		if at.stream = n.Flow; n.Err == nil {
			p.reserve(node + 1)
			return
		}
		for _, reserved := range p.parts[:node] {
			reserved.planner().Withdraw(reserved.stream, s.now)
		}
		p.refuse()
	}
	held := true
	if n = at.planner().Arrive(request, func() {
		if held = false; n != nil {
			p.after(0, decided)
		}
	}, s.now); !held {
		decided()
	}
}

// tell has the other nodes hear of a request for a chunk, or of its end.
func (p *player) tell(chunk int, whole bool, r sched.Report) {
	if len(p.parts) == 1 {
		return
	}
	s, rendition := p.sim, p.rendition
	s.at(s.now.Add(heartbeatTime), func() {
		for _, at := range p.parts {
			if at != p.owner(chunk) {
				at.planner().Progress(at.stream, at.views[rendition], chunk, whole, r, s.now)
			}
		}
	})
}
