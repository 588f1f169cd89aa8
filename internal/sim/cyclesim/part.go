package cyclesim

import (
	"strconv"
	"time"

	"origin/internal/cluster/owners"
	"origin/internal/runs"
	"origin/internal/sched"
	"origin/internal/tier/place"
)

// newsTime is how long one node takes to hear what another has sent.
const newsTime = 100 * time.Millisecond

// part is a viewer as one node follows it, and its course as that node sees it.
type part struct {
	*course
	player  *player
	planner *sched.Planner
	stream  *sched.Stream
}

func (at *part) Locate(n int) sched.Place {
	where := at.course.Locate(n)
	where.Elsewhere = at.player.owner(n) != at
	return where
}

func equalOwners(count int) *owners.Table {
	nodes := make([]owners.Node, count)
	for i := range nodes {
		nodes[i] = owners.Node{ID: strconv.Itoa(i), Weight: 1}
	}
	return owners.New(nodes)
}

func (s *simulation) newPlayer(n int, v Viewer, spec sched.Spec, outcome *Outcome) *player {
	p := &player{Viewer: v, sim: s, outcome: outcome, nodes: make([]int, len(v.Title.Sizes))}
	if s.owners != nil {
		id := runs.Stream{Title: runs.Title(n), Rendition: runs.Packaged(1, 0)}
		for run := range p.nodes {
			p.nodes[run] = s.owners.First(owners.Run(id.Run(run)))
		}
		v.On = func(run int) place.Set { return place.Only(p.nodes[run]) }
	}
	p.course = newCourse(n, v.Title, s.locate(v, spec))
	for _, planner := range s.planners {
		p.parts = append(p.parts, &part{course: p.course, player: p, planner: planner})
	}
	return p
}

func (p *player) owner(run int) *part { return p.parts[p.nodes[run]] }

// book reports whether every node has room for the viewer.
func (p *player) book() bool {
	s := p.sim
	for i, at := range p.parts {
		var err error
		if at.stream = sched.Guest(at); !p.Guest {
			at.stream, err = at.planner.Admit(at, s.now)
		}
		if err != nil {
			for _, booked := range p.parts[:i] {
				booked.planner.Withdraw(booked.stream, s.now)
			}
			return false
		}
		s.parts[at.stream] = at
	}
	return true
}

// tell has the other nodes hear of a request for a run, or of its end.
func (p *player) tell(run int, whole bool, r sched.Report) {
	s := p.sim
	if len(p.parts) == 1 {
		return
	}
	s.at(s.now.Add(newsTime), func() {
		for _, at := range p.parts {
			if at != p.owner(run) {
				at.planner.Hear(at.stream, at, run, whole, r, s.now)
			}
		}
	})
}
