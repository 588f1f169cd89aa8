package sched

import (
	"slices"
	"testing"
	"time"
)

func (b *bench) arrive(r Request) *Flow {
	b.t.Helper()
	n := b.Arrive(r, func() {}, b.now)
	if n.Flow == nil {
		b.t.Fatalf("the viewer was not let in: %v", n.Err)
	}
	return n.Flow
}

// ladder returns a title of chunkRate and one of a tenth of that.
func (b *bench) ladder() (r Request, high, low *flat) {
	high, low = b.title(), b.title()
	low.bytes = chunkBytes / 10
	return Request{Renditions: []Rendition{{high, 4_000_000}, {low, 400_000}}}, high, low
}

func (b *bench) wantNeeded(what string, viewers float64) {
	b.t.Helper()
	if got := b.device.needed.bytes / chunkRate; got < viewers-0.01 || got > viewers+0.01 {
		b.t.Errorf("%s, %.2f viewers' worth is reserved; want %.2f", what, got, viewers)
	}
}

func TestAReservationFollowsTheRenditionThatIsPlayed(t *testing.T) {
	b := newBench(t, 4)
	r, high, low := b.ladder()
	s := b.arrive(r)
	b.wantNeeded("before the choice", 1)
	b.getOf(s, low, 0)
	b.wantNeeded("on the lowest", 0.1)

	s = b.arrive(r)
	b.getOf(s, high, 0)
	b.getOf(s, low, 0)
	b.getOf(s, low, 1)
	b.pass(2 * time.Second)
	b.wantNeeded("after a look at the lowest", 1.1)
	b.getOf(s, low, 2)
	b.pass(2 * time.Second)
	b.wantNeeded("with both on the lowest, one behind the other", 0.2)
}

func TestAViewerWhoClimbsGivesWayAndCanStepBackDown(t *testing.T) {
	b := newBench(t, 2)
	r, high, low := b.ladder()
	s := b.arrive(r)
	b.getOf(s, low, 0)
	b.getOf(s, high, 1)
	if b.pass(2*time.Second, s); b.nextRead(s).reservationTime == 0 || s.MaxBitrate() != 0 {
		t.Fatalf("with room to spare it has no share, or is told to keep to %d b/s", s.MaxBitrate())
	}
	others := []*Flow{s, b.admit(b.title()), b.admit(b.title())}
	if b.pass(2*time.Second, others...); b.nextRead(s).reservationTime > 0 || s.MaxBitrate() != 400_000 {
		t.Errorf("on a full link it keeps a share of the highest, or is told %d b/s", s.MaxBitrate())
	}
	b.getOf(s, low, s.next)
	if got := b.nextRead(s).reservationTime; got == 0 || got > chunkTime+time.Millisecond {
		t.Errorf("back on the lowest, a read takes %v of its share", got)
	}
}

func TestOnlyRenditionsThatFitOrAreCachedAreOffered(t *testing.T) {
	b := newBench(t, 1)
	b.admit(b.title())
	r, high, _ := b.ladder()
	if s := b.arrive(r); s.Offered(0) || !s.Offered(1) {
		t.Errorf("beside one viewer, the offers are %v", s.offered)
	}
	b.device.Bandwidth /= 2
	r.Renditions[0].Timeline = &copied{high, []*Device{diskFor(5)}}
	if s := b.arrive(r); !s.Offered(0) || s.Offered(1) {
		t.Errorf("on a full link with the highest cached, the offers are %v", s.offered)
	}
}

func TestAClipIsReservedFromItsStartToItsEnd(t *testing.T) {
	b, c := premiere(t, 100)
	b.device.Bandwidth *= 3
	clip := func(from time.Duration) Request {
		return Request{Renditions: []Rendition{{Timeline: c}}, Start: from, End: from + time.Minute}
	}
	first, apart, same := b.arrive(clip(time.Minute)), b.arrive(clip(time.Hour)), b.arrive(clip(time.Minute))
	if first.Follows() || apart.Follows() || !same.Follows() {
		t.Errorf("who follows: %v, %v and %v; want only the viewer of the same clip", first.Follows(), apart.Follows(), same.Follows())
	}
	b.wantNeeded("for two clips", 2)
	for range 10 {
		b.get(apart, apart.next)
	}
	b.pass(2 * time.Second)
	b.wantNeeded("when one has been sent whole", 1)
}

func TestAClipThatStartsLateInAChunkWaitsForTheNext(t *testing.T) {
	for from, want := range map[time.Duration]bool{0: false, 60 * time.Second: false, 64 * time.Second: true} {
		b := newBench(t, 5)
		s := b.arrive(Request{Renditions: []Rendition{{Timeline: b.title()}}, Start: from})
		n := s.next
		if got := b.Begin(s, s.timeline, n, Report{}, b.now); got != want {
			t.Errorf("from %v, waiting for the next chunk is %v", from, got)
		}
		if b.End(s, s.timeline, n, true, b.now); s.deadline(n+1).Sub(b.now) != chunkTime-from%chunkTime {
			t.Errorf("from %v, the next chunk is due in %v", from, s.deadline(n+1).Sub(b.now))
		}
	}
}

func TestThePlaybackRateScalesSharesAndDeadlines(t *testing.T) {
	b := newBench(t, 5)
	s := b.admit(b.title())
	b.get(s, 0, 1)
	for _, speed := range []float64{2, 100, 0.5} {
		b.Begin(s, s.timeline, 2, Report{Speed: speed}, b.now)
		speed = min(max(speed, 1), maxSpeed)
		if got := s.deadline(2).Sub(b.now).Seconds(); got != 12/speed {
			t.Errorf("at a rate of %v, 12 s last %v s", speed, got)
		}
		b.End(s, s.timeline, 2, false, b.now)
		b.reserve(s, b.model.reroute(s, b.now), b.now)
		b.wantNeeded("at another rate", speed)
	}
}

func TestTheLastOfTheEgressBudgetIsKeptForTheLowestRendition(t *testing.T) {
	b := newBench(t, 1000)
	b.egress = 4.5 * chunkRate
	for i := range 17 { // three who may climb, and then a tenth each
		r, _, low := b.ladder()
		s := b.arrive(r)
		if b.getOf(s, low, 0); s.Offered(0) != (i < 3) {
			t.Errorf("viewer %d is offered %v", i, s.offered)
		}
	}
}

func TestViewersWhoStartALadderTogetherAreAllOfferedTheWhole(t *testing.T) {
	b, high := premiere(t, 100)
	low := &shared{flat: b.title(), bench: b}
	low.bytes = chunkBytes / 10
	var viewers []*Flow
	for range 50 {
		viewers = append(viewers, b.arrive(Request{Renditions: []Rendition{{high, 4_000_000}, {low, 400_000}}}))
	}
	b.wantNeeded("before anyone has chosen", 1)
	for i, s := range viewers {
		if b.getOf(s, []Timeline{high, low}[i%2], 0); !s.Offered(0) || !s.Offered(1) {
			t.Fatalf("viewer %d is offered %v", i, s.offered)
		}
	}
	b.pass(2 * time.Second)
	if b.wantNeeded("for a window on each rendition", 1.1); b.Short() > 0 {
		t.Errorf("%d lack a share", b.Short())
	}
}

func TestAViewerWhoHadClimbedComesBackWithItsOwnReservation(t *testing.T) {
	for name, comeBack := range map[string]func(*bench, *Flow) *Flow{
		"after a lapse": func(b *bench, s *Flow) *Flow {
			b.pass(20 * time.Second)
			return s
		},
		"after a restart": func(b *bench, s *Flow) *Flow {
			known := b.Knowledge(b.device, b.now)
			b.Planner, *b.device = newBench(t, 2).Planner, *NewDevice(b.device.Spec)
			b.Recall(b.device, known, b.now)
			again := BestEffort(s.timeline)
			again.Entitle(s.name)
			return again
		},
	} {
		b := newBench(t, 2)
		r, high, low := b.ladder()
		r.Name = 7
		s := b.arrive(r)
		b.getOf(s, low, 0)
		b.getOf(s, high, 1)
		b.getOf(comeBack(b, s), high, 2)
		b.wantNeeded(name, 0.1)
	}
}

func TestASegmentOfSeveralChunksIsWaitedForWhole(t *testing.T) {
	b := newBench(t, 1)
	s := b.admit(b.title())
	for n := range 4 {
		b.Begin(s, s.timeline, n, Report{Continues: n%2 == 1}, b.now)
		b.End(s, s.timeline, n, true, b.now)
	}
	b.pass(2 * chunkTime)
	b.wantFull("while a player played a segment of 12 s")
}

// counting is a title that counts how often its chunks are looked up.
type counting struct {
	*flat
	lookups *int
}

func (c counting) Locate(n int) Place {
	*c.lookups++
	return c.flat.Locate(n)
}

func TestHeldViewersAreNotWeighedAgainInVain(t *testing.T) {
	b := newBench(t, 1)
	b.device = NewDevice(Spec{Kind: "archive", Guess: 125e6, Overlaps: true})
	c := counting{b.title(), new(int)}
	b.get(b.admit(c), 600)
	for range 200 {
		b.Arrive(Whole(c), func() {}, b.now)
	}
	b.pass(PlanEvery)
	*c.lookups = 0
	if b.Review(b.now); b.Held() != 200 || *c.lookups > 2*c.chunks {
		t.Errorf("%d are held, and one review looks up %d chunks", b.Held(), *c.lookups)
	}
}

func TestAFastLinkLetsNewcomersInWithNoPatienceAndAfterARestart(t *testing.T) {
	b := newBench(t, 1)
	b.device = NewDevice(Spec{Kind: "archive", Guess: 125e6, Overlaps: true})
	b.Recall(b.device, Knowledge{Playing: 40 * chunkRate}, b.now)
	c := b.title()
	back := BestEffort(c)
	back.Entitle(1)
	b.getOf(back, c, 50)

	arrived, n := b.now, b.Arrive(Whole(b.title()), func() {}, b.now)
	for ; b.Held() > 0; b.now = b.now.Add(ReviewEvery) {
		for _, turn := range b.Review(b.now) {
			r := b.ReadFor(turn.Flow, turn.Timeline, turn.First, turn.First+1, b.now)
			r.Start = func() {}
			b.device.Submit(r, b.now)
			b.device.Dispatch(b.now)
			b.device.Progress(r, r.Bytes, b.now)
			b.device.Done(r, b.now)
		}
	}
	if held := b.now.Sub(arrived); n.Err != nil || held > 5*ReviewEvery {
		t.Errorf("after %v the newcomer gets %v", held, n.Err)
	}
}

func TestBytesThatArriveAtOnceProveLittle(t *testing.T) {
	var link throughput
	now := time.Unix(1e9, 0)
	link.add(4e6, now) // a socket's buffer
	for range 300 {
		now = now.Add(10 * time.Millisecond)
		link.add(25e3, now)
	}
	if got := link.proven(now); got < 2.5e6 || got > 3.1e6 {
		t.Errorf("a link of 2.5 MB/s has proved %.0f B/s", got)
	}
	if got := link.proven(now.Add(provenFor * time.Second)); got != 0 {
		t.Errorf("long afterwards it still counts for %.0f B/s", got)
	}
}

func TestAProbeForARefusedViewerIsBrokenOff(t *testing.T) {
	b := newBench(t, 1)
	b.device = NewDevice(Spec{Kind: "archive", Guess: 125e6, Overlaps: true})
	b.admit(b.title())
	n := b.Arrive(Whole(b.title()), func() {}, b.now)
	turns := b.Review(b.now)
	if b.Held() != 1 || len(turns) != 1 || turns[0].First != 0 {
		t.Fatalf("%d are held on a link that has shown nothing, and the probes are %v", b.Held(), turns)
	}
	r := b.ReadFor(turns[0].Flow, turns[0].Timeline, 0, 1, b.now)
	before := r.Unwanted(b.now)
	if b.Abandon(n); !slices.Equal([]bool{before, r.Unwanted(b.now)}, []bool{false, true}) {
		t.Errorf("it is unwanted: %v while the viewer waits, and %v afterwards", before, r.Unwanted(b.now))
	}
}

func TestOnlySlowConnectionsMakeAReadStartSooner(t *testing.T) {
	m := &newBench(t, 1).model
	link := NewDevice(Spec{Overlaps: true, Guess: 100e6})
	large, viewer, climber := turn{device: link, bytes: 12e6}, &Flow{}, &Flow{ladder: ladder{climbed: true}}
	link.meter.samples = []sample{{rate: 8e6, reads: 4}}
	if m.lead(viewer, large) == 0 || m.lead(climber, large) != 0 {
		t.Errorf("at 2 MB/s each, the leads are %v, and %v for a climber", m.lead(viewer, large), m.lead(climber, large))
	}
	link.meter.bandwidth = 2e6
	link.meter.samples = []sample{{rate: 2e6, reads: 1}, {rate: 2e6, reads: 4}}
	if lead := m.lead(viewer, large); lead != 0 {
		t.Errorf("on a link that one connection fills, the lead is %v", lead)
	}
}
