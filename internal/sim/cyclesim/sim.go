// Package cyclesim plays a crowd of viewers against modelled devices, through
// the server's own scheduler on a virtual clock.
package cyclesim

import (
	"container/heap"
	"slices"
	"time"

	"origin/internal/cluster/owners"
	"origin/internal/sched"
	"origin/internal/tier/place"
)

// step is the resolution of the virtual clock.
const step = 5 * time.Millisecond

// Scene is one simulation.
type Scene struct {
	Settings sched.Settings
	Spec     sched.Spec // what the scheduler is told about the device
	// Hardware returns what the device really is at a given time.
	Hardware func(at time.Duration) Hardware
	Viewers  []Viewer
	Length   time.Duration
}

// Viewer is one player, who watches a title of its own from start to end.
type Viewer struct {
	Title   *Title
	Arrives time.Duration
	// Buffer is how much it likes to have in hand. With 0 it asks for each run
	// at the last moment, and depends wholly on reading ahead.
	Buffer time.Duration
	Guest  bool // it skips admission
	Liar   bool // it claims to be about to stall with every request
	// On returns the devices that have a run of its title. If it is nil, that is
	// device 0. All devices are alike.
	On func(run int) place.Set
}

// Outcome is what became of one viewer.
type Outcome struct {
	Refused bool
	StartUp time.Duration // until its first run came
	Stalled time.Duration
	Bytes   int64
}

// Result is what became of all, in the order of Scene.Viewers.
type Result struct {
	Viewers      []Outcome
	LongestCycle time.Duration
}

// Run plays a scene.
func Run(scene Scene) Result { return RunCluster(scene, 1) }

// RunCluster plays a scene on some nodes. If there are several, each has one
// device, and runs lie on their owners whatever Viewer.On says.
func RunCluster(scene Scene, nodes int) Result {
	s := &simulation{start: time.Unix(1e9, 0), parts: map[*sched.Stream]*part{}}
	for range nodes {
		s.planners = append(s.planners, sched.NewPlanner(scene.Settings))
	}
	if nodes > 1 {
		s.owners = equalOwners(nodes)
	}
	result, players := Result{Viewers: make([]Outcome, len(scene.Viewers))}, make([]*player, len(scene.Viewers))
	for i, v := range scene.Viewers {
		players[i] = s.newPlayer(i, v, scene.Spec, &result.Viewers[i])
		s.at(s.start.Add(v.Arrives), players[i].arrive)
	}
	for elapsed := time.Duration(0); elapsed <= scene.Length; elapsed += step {
		s.now = s.start.Add(elapsed)
		for _, d := range s.devices {
			s.work(d, scene.Hardware(elapsed))
		}
		for len(s.events) > 0 && !s.events[0].at.After(s.now) {
			heap.Pop(&s.events).(event).do()
		}
		if elapsed%sched.PlanEvery == 0 {
			s.plan()
			for _, d := range s.devices {
				result.LongestCycle = max(result.LongestCycle, s.planners[0].CycleLength(d.Device))
			}
		}
		for _, d := range s.devices {
			d.Dispatch(s.now)
		}
	}
	for _, p := range players {
		p.finish()
	}
	return result
}

// Count returns how many viewers were refused, and of the others how many
// played smoothly and how many stalled.
func (r Result) Count() (refused, smooth, stalled int) {
	for _, v := range r.Viewers {
		switch {
		case v.Refused:
			refused++
		case v.Stalled > 0:
			stalled++
		default:
			smooth++
		}
	}
	return refused, smooth, stalled
}

// MedianStartUp returns the median wait of those who were let in.
func (r Result) MedianStartUp() time.Duration {
	var waits []time.Duration
	for _, v := range r.Viewers {
		if !v.Refused {
			waits = append(waits, v.StartUp)
		}
	}
	if len(waits) == 0 {
		return 0
	}
	slices.Sort(waits)
	return waits[len(waits)/2]
}

type simulation struct {
	start, now time.Time
	events     events
	planners   []*sched.Planner // one for each node
	devices    []*device
	parts      map[*sched.Stream]*part
	owners     *owners.Table // nil on one node
}

func (s *simulation) plan() {
	for _, planner := range s.planners {
		for _, turn := range planner.Plan(s.now) {
			s.parts[turn.Stream].submit(turn.First)
		}
	}
}

// locate returns the devices that have each run of a viewer's title, and makes
// those that no earlier viewer has needed.
func (s *simulation) locate(v Viewer, spec sched.Spec) [][]*sched.Device {
	where := make([][]*sched.Device, len(v.Title.Sizes))
	for run := range where {
		on := place.Only(0)
		if v.On != nil {
			on = v.On(run)
		}
		for j := range on.All() {
			for len(s.devices) <= j {
				s.devices = append(s.devices, &device{Device: sched.NewDevice(spec)})
			}
			where[run] = append(where[run], s.devices[j].Device)
		}
	}
	return where
}

func (s *simulation) deviceOf(r *sched.Read) *device {
	return s.devices[slices.IndexFunc(s.devices, func(d *device) bool { return d.Device == r.Device })]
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
