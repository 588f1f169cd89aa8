package sched

import (
	"cmp"
	"testing"
	"time"

	"origin/internal/chunks"
)

// The behaviour of crowds on modelled devices is tested in sim/cyclesim. These
// tests follow single viewers.

const (
	chunkTime  = 6 * time.Second
	chunkBytes = 3_000_000
	chunkRate  = chunkBytes / 6
)

// flat is a title whose chunks are alike, and all on one device unless they are
// listed elsewhere.
type flat struct {
	title     chunks.Title
	chunks    int
	bytes     int64 // of each chunk, if not chunkBytes
	device    *Device
	elsewhere map[int]Place
}

func (c *flat) ID() chunks.Stream         { return chunks.Stream{Title: c.title} }
func (c *flat) Chunks() int               { return c.chunks }
func (c *flat) Start(n int) time.Duration { return time.Duration(n) * chunkTime }
func (c *flat) Blocks(n int) int          { return 3 * n }
func (c *flat) Offset(n int) int64        { return int64(n) * cmp.Or(c.bytes, chunkBytes) }

func (c *flat) Locate(n int) Place {
	if at, ok := c.elsewhere[n]; ok {
		return at
	}
	return Place{Device: c.device, Bytes: c.Offset(1)}
}

// bench is a planner, a device with room for some viewers, and a clock.
type bench struct {
	*Planner
	t         testing.TB
	device    *Device
	now       time.Time
	titles    chunks.Title
	planning  time.Duration      // of real time
	timelines map[*Flow]Timeline // that each was last sent
}

func newBench(t testing.TB, room float64) *bench {
	return &bench{
		Planner:   NewPlanner(Settings{Policy: Proportional, Cycle: chunkTime}),
		t:         t,
		device:    NewDevice(Spec{Kind: "archive", Bandwidth: (room + 0.5) * chunkRate / SetCeiling, Overlaps: true}),
		now:       time.Unix(1e9, 0),
		timelines: map[*Flow]Timeline{},
	}
}

func (b *bench) title() *flat {
	b.titles++
	return &flat{title: b.titles, chunks: 1200, device: b.device, elsewhere: map[int]Place{}}
}

func (b *bench) admit(c Timeline) *Flow {
	b.t.Helper()
	s, err := b.Admit(c, b.now)
	if err != nil {
		b.t.Fatal(err)
	}
	b.timelines[s] = c
	return s
}

func (b *bench) wantFull(when string) {
	b.t.Helper()
	if _, err := b.Admit(b.title(), b.now); err == nil {
		b.t.Fatalf("a newcomer was let in %s", when)
	}
}

// get sends a flow some chunks at once.
func (b *bench) get(s *Flow, ns ...int) {
	for _, n := range ns {
		b.getOf(s, b.timelineOf(s), n)
	}
}

func (b *bench) getOf(s *Flow, c Timeline, n int) {
	b.Begin(s, c, n, Report{}, b.now)
	b.End(s, c, n, true, b.now)
	b.timelines[s] = c
}

// timelineOf knows the timeline of a flow that has lapsed too.
func (b *bench) timelineOf(s *Flow) Timeline {
	if s.timeline != nil {
		b.timelines[s] = s.timeline
	}
	return b.timelines[s]
}

// pass moves the clock on, while the given flows play.
func (b *bench) pass(d time.Duration, playing ...*Flow) (turns []Turn) {
	for end := b.now.Add(d); b.now.Before(end); {
		b.now = b.now.Add(PlanEvery)
		for _, s := range playing {
			if s.timeline == nil || !s.deadline(s.next).After(b.now.Add(chunkTime)) {
				b.get(s, s.next)
			}
		}
		start := time.Now()
		due := b.Plan(b.now)
		b.planning += time.Since(start)
		turns = append(turns, due...)
	}
	return turns
}

func TestAReservationLapses(t *testing.T) {
	for name, c := range map[string]struct {
		before func(b *bench, s *Flow)
		kept   time.Duration
	}{
		"if nothing is asked for":  {func(*bench, *Flow) {}, 5 * time.Second},
		"after the first run":      {func(b *bench, s *Flow) { b.get(s, 0) }, 8 * time.Second},
		"after a player's preload": {func(b *bench, s *Flow) { b.get(s, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9) }, 8 * time.Second},
		"after a preload in a queue": {func(b *bench, s *Flow) {
			for n := range 5 {
				b.pass(2 * time.Second)
				b.get(s, n)
			}
		}, 8 * time.Second},
		"after a pause": {func(b *bench, s *Flow) {
			b.get(s, 0, 1, 2, 3, 4)
			b.pass(chunkTime)
			b.get(s, 5)
		}, 135 * time.Second},
		"after a pause on a full link": {func(b *bench, s *Flow) {
			for n := range 7 {
				b.Begin(s, s.timeline, n, Report{}, b.now)
				b.pass(3 * time.Second)
				b.End(s, s.timeline, n, true, b.now)
			}
		}, 135 * time.Second},
		"if the player says that it is not playing": {func(b *bench, s *Flow) {
			b.get(s, 0, 1, 2, 3, 4)
			b.pass(chunkTime)
			b.Begin(s, s.timeline, 5, Report{Stopped: true}, b.now)
			b.End(s, s.timeline, 5, true, b.now)
		}, 8 * time.Second},
	} {
		t.Run(name, func(t *testing.T) {
			b := newBench(t, 1)
			s := b.admit(b.title())
			c.before(b, s)
			b.pass(c.kept - time.Second)
			b.wantFull("too soon")
			b.pass(2 * time.Second)
			b.admit(b.title())
			if s.timeline != nil {
				t.Error("the stream keeps its title in memory")
			}
		})
	}
}

func TestAReturningViewerGoesBeforeANewOne(t *testing.T) {
	b := newBench(t, 1)
	paused := b.admit(b.title())
	b.get(paused, 0)
	b.pass(time.Minute)
	other := b.admit(b.title())
	b.get(other, 0)

	b.pass(5*time.Second, paused, other)
	if b.lacking != 1 || b.ReadFor(other, other.timeline, other.next, 0, b.now).reservationTime == 0 {
		t.Fatal("the returning viewer took a share that was booked, or does not wait for one")
	}
	for range 150 {
		b.pass(time.Second, paused)
		b.wantFull("ahead of the returning viewer")
	}
	if b.lacking != 0 {
		t.Error("the returning viewer has no share though the other has left")
	}
}

func TestOnlyWhatIsLeftOnADeviceIsReserved(t *testing.T) {
	b := newBench(t, 1)
	disk := NewDevice(Spec{Kind: "disk"})
	cached := func(from, to int) *flat {
		c := b.title()
		for n := from; n < to; n++ {
			c.elsewhere[n] = Place{Device: disk, Bytes: chunkBytes}
		}
		return c
	}
	b.admit(cached(0, 1200))
	s := b.admit(cached(10, 1200))
	if _, err := b.Admit(cached(0, 1000), b.now); err == nil {
		t.Fatal("a title whose end is not cached was let in on a full link")
	}
	b.pass(2*time.Minute, s)
	b.admit(b.title())
}

func TestDeadlinesFollowThePlayer(t *testing.T) {
	const none = 0
	for name, c := range map[string]struct {
		before  func(b *bench, s *Flow) // after chunks 0 to 2, which last 18 s
		n       int
		report  Report
		another bool // it asks in another rendition
		want    time.Duration
	}{
		"playing on":          {n: 3, want: 18 * time.Second},
		"some time later":     {before: func(b *bench, _ *Flow) { b.pass(12 * time.Second) }, n: 3, want: 6 * time.Second},
		"after a pause":       {before: func(b *bench, _ *Flow) { b.pass(20 * time.Second) }, n: 3, want: none},
		"seeking forwards":    {n: 4, want: none},
		"seeking back":        {before: func(b *bench, _ *Flow) { b.pass(10 * time.Second) }, n: 0, want: none},
		"after a seek":        {before: func(b *bench, s *Flow) { b.get(s, 100) }, n: 101, want: 6 * time.Second},
		"a second connection": {before: func(b *bench, s *Flow) { b.Begin(s, s.timeline, 3, Report{}, b.now) }, n: 4, want: 24 * time.Second},
		"switching up":        {n: 2, another: true, want: 12 * time.Second},
		"reporting itself":    {n: 3, report: Report{Left: time.Second, Known: true}, want: time.Second},
	} {
		t.Run(name, func(t *testing.T) {
			b := newBench(t, 5)
			s := b.admit(b.title())
			b.get(s, 0, 1, 2)
			if c.before != nil {
				c.before(b, s)
			}
			timeline := b.timelineOf(s)
			if c.another {
				timeline = b.title()
			}
			b.Begin(s, timeline, c.n, c.report, b.now)
			r := b.ReadFor(s, timeline, c.n, c.n+1, b.now)
			if got := max(r.Deadline.Sub(b.now), none); got != c.want || r.reservationTime == 0 {
				t.Errorf("the deadline is in %v and the share's time %v; want %v and a share", got, r.reservationTime, c.want)
			}
		})
	}
}

func TestTurnsAreReadOnlyForPlayersThatNeedIt(t *testing.T) {
	b := newBench(t, 100)
	lean, greedy := b.admit(b.title()), b.admit(b.title())
	b.get(lean, 0)
	b.get(b.admit(b.title()), 50) // a scrubber
	b.get(greedy, 0, 1, 2, 3, 4)
	if turns := b.pass(2 * time.Second); len(turns) != 0 {
		t.Errorf("an idle device reads %v long before the deadline", turns)
	}
	if turns := b.pass(time.Minute); len(turns) != 1 || turns[0].Flow != lean || turns[0].First != 1 {
		t.Errorf("the turns are %v; want chunk 1 for the player with no buffer", turns)
	}
}

// BenchmarkPlan reports the share of a cycle that planning it takes.
func BenchmarkPlan(b *testing.B) {
	const streams = 10_000
	for name, titles := range map[string]int{"distinct titles": streams, "one title": 1} {
		b.Run(name, func(b *testing.B) {
			p := newBench(b, streams)
			p.sharing.memory = 256 << 20
			var playing []*Flow
			for i := range streams {
				c := p.title()
				c.title %= chunks.Title(titles)
				playing = append(playing, p.admit(c))
				p.get(playing[i], i%1000)
				p.now = p.now.Add(chunkTime / streams)
			}
			for b.Loop() {
				if playing[0].next > 150 {
					b.Fatal("titles are ending; use a shorter -benchtime")
				}
				p.pass(chunkTime, playing...)
			}
			b.ReportMetric(100*p.planning.Seconds()/float64(b.N)/chunkTime.Seconds(), "%-of-cycle")
		})
	}
}
