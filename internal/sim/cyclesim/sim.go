// Package cyclesim plays a crowd of viewers against modelled devices, through
// the server's own scheduler on a virtual clock.
package cyclesim

import (
	"container/heap"
	"math/rand/v2"
	"slices"
	"time"

	"origin/internal/cluster/owners"
	"origin/internal/sched"
)

// step is the resolution of the virtual clock.
const step = 5 * time.Millisecond

// Run plays a scene.
func Run(scene Scene) Result { return RunCluster(scene, 1) }

// RunCluster plays a scene on some nodes. If there are several, each has one
// device, and chunks lie on their owners whatever Viewer.On says.
func RunCluster(scene Scene, nodes int) Result {
	s := &simulation{scene: scene, start: time.Unix(1e9, 0), random: rand.New(rand.NewPCG(1, 1))}
	s.now = s.start
	for range nodes {
		s.planners = append(s.planners, sched.NewPlanner(scene.Settings))
	}
	if nodes > 1 {
		s.owners = equalOwners(nodes)
	}
	result := Result{Viewers: make([]Outcome, len(scene.Viewers)), FirstBytes: make([]time.Duration, len(scene.Downloads))}
	s.populate(&result)

	for elapsed := time.Duration(0); elapsed <= scene.Length; elapsed += step {
		if s.now = s.start.Add(elapsed); slices.Contains(scene.Restarts, elapsed) {
			s.restart()
		}
		for _, d := range s.devices {
			s.work(d, scene.Hardware(elapsed))
		}
		for len(s.events) > 0 && !s.events[0].at.After(s.now) {
			heap.Pop(&s.events).(event).do()
		}
		s.plan(elapsed)
		for _, d := range s.devices {
			result.LongestCycle = max(result.LongestCycle, s.planners[0].CycleLength(d.Device))
			d.Dispatch(s.now)
		}
	}
	for _, p := range s.players {
		p.finish()
	}
	result.Known = s.planners[0].Knowledge(s.devices[0].Device, s.now)
	return result
}

type simulation struct {
	scene      Scene
	random     *rand.Rand
	start, now time.Time
	events     events
	planners   []*sched.Planner // one for each node
	devices    []*device
	owners     *owners.Table // nil on one node

	timelines []*timeline
	players   []*player
}

func (s *simulation) populate(result *Result) {
	s.planners[0].Recall(s.device(0).Device, s.scene.Known, s.now)
	for i, v := range s.scene.Viewers {
		p := s.newPlayer(i, v, &result.Viewers[i])
		s.players = append(s.players, p)
		s.at(s.start.Add(v.Arrives), p.arrive)
	}
	for i, d := range s.scene.Downloads {
		each := s.newDownloader(d, &result.FirstBytes[i])
		s.at(s.start.Add(d.Arrives), func() { s.download(each) })
	}
	for range s.scene.Indexers {
		s.index()
	}
}

// restart replaces the node by one that has only what the server stores.
// Downloads whose read is lost break off.
func (s *simulation) restart() {
	d := s.devices[0]
	known := s.planners[0].Knowledge(d.Device, s.now)
	s.planners[0], *d = sched.NewPlanner(s.scene.Settings), device{Device: sched.NewDevice(s.scene.Spec)}
	s.planners[0].Recall(d.Device, known, s.now)
	for _, c := range s.timelines {
		clear(c.state)
		c.queued = nil
	}
	for _, p := range s.players {
		p.reconnect()
	}
	for range s.scene.Indexers {
		s.index()
	}
}

func (s *simulation) plan(elapsed time.Duration) {
	for _, planner := range s.planners {
		var turns []sched.Turn
		if elapsed%sched.PlanEvery == 0 {
			turns = planner.Plan(s.now)
		}
		if elapsed%sched.ReviewEvery == 0 && planner.Held() > 0 {
			turns = append(turns, planner.Review(s.now)...)
		}
		for _, turn := range turns {
			s.submit(turn.Flow, turn.Timeline.(*view), turn.First)
		}
	}
}

// device returns the nth, and makes it if nothing has needed it yet.
func (s *simulation) device(n int) *device {
	for len(s.devices) <= n {
		s.devices = append(s.devices, &device{Device: sched.NewDevice(s.scene.Spec)})
	}
	return s.devices[n]
}

func (s *simulation) at(when time.Time, do func()) { heap.Push(&s.events, event{when, do}) }

type event struct {
	at time.Time
	do func()
}

type events []event

func (e events) Len() int           { return len(e) }
func (e events) Less(i, j int) bool { return e[i].at.Before(e[j].at) }
func (e events) Swap(i, j int)      { e[i], e[j] = e[j], e[i] }
func (e *events) Push(x any)        { *e = append(*e, x.(event)) }

func (e *events) Pop() any {
	last := (*e)[len(*e)-1]
	*e = (*e)[:len(*e)-1]
	return last
}
