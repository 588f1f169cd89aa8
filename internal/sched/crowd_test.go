package sched

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"
)

// A crowd does at random all that viewers can, on a bench with too little room for them.
type crowd struct {
	*bench
	random   *rand.Rand
	rungs    []Timeline // of one ladder
	sounds   []Timeline // that may be played beside any rung
	arriving []*Newcomer
	viewers  []*viewer
	all      []*Flow // that there have been
	open     []request
	turns    []Turn // that have been called, and not yet read
}

// A viewer is a player's flows, either of which may be missing or silent for a time.
type viewer [2]struct {
	flow  *Flow
	quiet time.Time // until when
}

// A request is one that is under way.
type request struct {
	flow     *Flow
	timeline Timeline
	n        int
}

// bounded is a timeline that panics, as an index does, if it is read beyond its ends.
type bounded struct{ Timeline }

func (c bounded) Start(n int) time.Duration { return c.Timeline.Start(within(n, c.Chunks()+1)) }
func (c bounded) Offset(n int) int64        { return c.Timeline.Offset(within(n, c.Chunks()+1)) }
func (c bounded) Locate(n int) Place        { return c.Timeline.Locate(within(n, c.Chunks())) }

func within(n, end int) int {
	if n < 0 || n >= end {
		panic(fmt.Sprintf("chunk %d is not in [0, %d)", n, end))
	}
	return n
}

func newCrowd(t *testing.T, seed uint64) *crowd {
	c := &crowd{bench: newBench(t, 4), random: rand.New(rand.NewPCG(seed, 0))}
	c.Planner = NewPlanner(Settings{
		Policy: Proportional, Cycle: chunkTime, Memory: 30 * chunkBytes, Egress: 1e12, Patience: 10 * time.Second, Edge: seed%3 == 2,
	})
	if seed%5 == 4 {
		c.device = NewDevice(Spec{Kind: "archive", Guess: 4 * chunkRate, Overlaps: true})
	}
	disk := NewDevice(Spec{Kind: "disk"})
	length := 5 << (seed % 4) // in a short title, many come to the end
	for i := range 3 {
		rung := &shared{flat: c.title(), bench: c.bench}
		rung.chunks, rung.bytes = length+i, chunkBytes>>i
		rung.elsewhere[c.random.IntN(length)] = Place{Device: disk, Bytes: rung.bytes, Cached: true, Archive: c.device, SourceBytes: rung.bytes}
		rung.elsewhere[c.random.IntN(length)] = Place{Device: c.device, Bytes: rung.bytes, Elsewhere: true}
		c.rungs = append(c.rungs, bounded{rung})
	}
	lowest, dub := c.rungs[2].(bounded).Timeline.(*shared), c.dub()
	dub.chunks, dub.bytes = length+4, chunkBytes/8
	c.sounds = []Timeline{c.rungs[2], bounded{dub}, track{flat: lowest.flat, output: 1, carrier: lowest.flat, skipped: map[int]bool{2: true, length - 1: true}}}
	return c
}

func (c *crowd) oneIn(n int) bool { return c.random.IntN(n) == 0 }

func (c *crowd) anyOf(timelines []Timeline) Timeline { return timelines[c.random.IntN(len(timelines))] }

// arrive has a new viewer ask for some rungs, or come as one does that was let in elsewhere.
func (c *crowd) arrive() {
	if c.oneIn(20) {
		v := new(viewer)
		c.addTrack(v, c.random.IntN(len(v)))
		c.viewers = append(c.viewers, v)
		return
	}
	r := Request{Start: c.rungs[0].Start(c.random.IntN(2) * c.rungs[0].Chunks() / 4)}
	if c.oneIn(4) {
		r.End = r.Start + 10*time.Second
	}
	for _, i := range c.random.Perm(len(c.rungs))[c.random.IntN(len(c.rungs)):] {
		r.Renditions = append(r.Renditions, Rendition{Timeline: c.rungs[i]})
	}
	if !c.oneIn(3) {
		r.Audio = c.anyOf(c.sounds)
	}
	c.arriving = append(c.arriving, c.Arrive(r, func() {}, c.now))
}

// welcome takes in the newcomers who have been decided on. Some never play.
func (c *crowd) welcome() {
	c.turns = append(c.turns, c.Review(c.now)...)
	c.arriving = slices.DeleteFunc(c.arriving, func(n *Newcomer) bool {
		switch s := n.Flow; {
		case s == nil || s.AtEdge():
		case c.oneIn(10):
			c.Withdraw(s, c.now)
		case !c.oneIn(5):
			c.join(s)
		}
		return n.Flow != nil || n.Err != nil
	})
}

func (c *crowd) join(video *Flow) {
	v := &viewer{{flow: video}, {flow: video.Audio()}}
	for _, each := range v {
		if each.flow != nil {
			c.timelineOf(each.flow)
			c.all = append(c.all, each.flow)
		}
	}
	c.viewers = append(c.viewers[max(len(c.viewers)-20, 0):], v)
}

// addTrack gives a viewer the video or the audio that no Request has named.
func (c *crowd) addTrack(v *viewer, i int) {
	s := BestEffort(c.anyOf(c.rungs))
	if i == 1 {
		s = Audio(c.anyOf(c.sounds))
	}
	s.Entitle(0)
	c.timelineOf(s)
	if v[i].flow, c.all = s, append(c.all, s); v[1-i].flow != nil {
		v[0].flow.Pair(v[1].flow)
	}
}

// play has a viewer's video and audio each go on, seek, switch or fall silent.
func (c *crowd) play(v *viewer) {
	if c.oneIn(100) {
		v[0].quiet = c.now.Add(time.Duration(c.random.IntN(200)) * time.Second)
		v[1].quiet = v[0].quiet
	}
	for i, choices := range [][]Timeline{c.rungs, c.sounds} {
		if v[i].flow == nil && c.oneIn(30) {
			c.addTrack(v, i)
		}
		s := v[i].flow
		if s == nil || c.now.Before(v[i].quiet) {
			continue
		}
		switch n := c.random.IntN(100); {
		case n < 2:
			c.ask(s, c.anyOf(choices), n*c.random.IntN(c.rungs[0].Chunks()), Report{Speed: float64(c.random.IntN(3))})
		case n < 4:
			c.ask(s, c.anyOf(choices), s.next, Report{})
		case n < 6:
			v[i].quiet = c.now.Add(time.Duration(c.random.IntN(200)) * time.Second)
		case n < 7 && i == 0:
			c.Withdraw(s, c.now)
		case n < 8:
			c.ask(s, c.timelines[s], max(s.next+c.random.IntN(5)-2, 0), Report{Left: time.Duration(c.random.IntN(3)) * chunkTime, Known: true})
		case n < 30:
			c.ask(s, c.timelines[s], s.next, Report{})
		}
	}
}

// ask begins a request, or hears of one from another node.
func (c *crowd) ask(s *Flow, timeline Timeline, n int, r Report) {
	if n >= timeline.Chunks() {
		return
	}
	c.timelines[s], r.Unshared = timeline, c.oneIn(10)
	if s.examinedByBegin(timeline); c.oneIn(10) {
		c.Progress(s, timeline, n, !c.oneIn(3), r, c.now)
		return
	}
	c.Begin(s, timeline, n, r, c.now)
	c.open = append(c.open, request{s, timeline, n})
}

// respond reads for the requests and the turns, and ends one in so many of each. The rest outlast a Plan.
func (c *crowd) respond(oneIn int) {
	c.open = slices.DeleteFunc(c.open, func(r request) bool {
		c.read(r)
		if !c.oneIn(oneIn) {
			return false
		}
		c.End(r.flow, r.timeline, r.n, !c.oneIn(10), c.now)
		return true
	})
	c.turns = slices.DeleteFunc(c.turns, func(t Turn) bool {
		c.read(request{t.Flow, t.Timeline, t.First})
		return c.oneIn(10 * oneIn)
	})
}

func (c *crowd) read(r request) {
	snapshotsOf(r.flow.examinedByRead(c.now))
	c.ReadFor(r.flow, r.timeline, r.n, r.n+1, c.now).charge(c.now)
}

// plan passes some time, and checks what must hold after any Plan.
func (c *crowd) plan(d time.Duration) {
	c.t.Helper()
	snapshotsOf(c.examinedByPlan(c.now))
	c.turns = append(c.turns, c.pass(d)...)
	c.Windows()
	c.Knowledge(c.device, c.now)
	if use := c.model.use(c.device, c.device.reserved); use > SetCeiling+1e-9 && !c.device.learns() || c.sharing.gaps.inRAM > c.sharing.memory {
		c.t.Fatalf("%.3f of the device and %d bytes are reserved", use, c.sharing.gaps.inRAM)
	}
	for _, s := range c.flows {
		if s.timeline == nil || s.audience != c.sharing.audiences[s.id] || s.leader != nil && !s.leader.enrolled {
			c.t.Fatalf("an enrolled flow has lost its timeline, its audience or its leader: %+v", s)
		}
		s.isViewer(c.now)
	}
}

func TestTheReservationsBalanceWhateverViewersDo(t *testing.T) {
	for seed := range uint64(24) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			c := newCrowd(t, seed)
			for range 400 {
				c.arrive()
				c.welcome()
				for _, v := range c.viewers {
					c.play(v)
				}
				c.respond(1 + c.random.IntN(2))
				if c.oneIn(60) { // the process stood still, so many lapse in one Plan
					c.now = c.now.Add(PauseSilence)
				}
				c.plan(PlanEvery)
			}
			c.respond(1)
			c.pass(time.Minute)
			c.welcome()
			c.pass(10 * time.Minute)

			d := c.device
			left := math.Abs(d.reserved.bytes) + math.Abs(d.needed.bytes) + math.Abs(d.lent.bytes) + math.Abs(c.egressReserved) + math.Abs(float64(d.undecided))
			if left > 0.01 || len(c.flows)+len(c.sharing.audiences)+len(c.sharing.shared)+len(c.owed)+len(c.choices) > 0 {
				t.Errorf("%v B/s are left reserved, for %d flows", left, len(c.flows))
			}
			for _, s := range c.all {
				if s.started && s.timeline != nil || len(s.unshared) > 0 {
					t.Fatalf("a flow keeps its title or a request in memory: %+v", s)
				}
			}
		})
	}
}
