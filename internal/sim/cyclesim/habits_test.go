//go:build !race

// These simulate long scenes, each on one goroutine. The race detector would find
// nothing and take ten times as long, so make test runs them without it.

package cyclesim

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"origin/internal/sched"
)

const megabit = 1e6 / 8

var (
	lecture = ofRate(1)
	linkOf  = func(megabits float64) Hardware {
		return Hardware{Bandwidth: megabits * megabit, Seek: 20 * time.Millisecond, Link: true}
	}
	distant = Hardware{Bandwidth: 5e9, PerRead: 8e6, Seek: 30 * time.Millisecond, Jitter: 970 * time.Millisecond, Link: true}
)

func ofRate(megabits float64) *Title {
	return Constant(megabits*megabit, 6*time.Second, 10*time.Minute)
}

// like returns n viewers like v, some time apart from when it arrives.
func like(v Viewer, n int, apart time.Duration) (viewers []Viewer) {
	v.Buffer = 30 * time.Second
	for range n {
		viewers = append(viewers, v)
		v.Arrives += apart
	}
	return viewers
}

// learning returns a scene on a link that the scheduler is not told about.
func learning(h Hardware, viewers []Viewer, length time.Duration) Scene {
	return scene(proportional, learnedLink, h.Steady(), viewers, length)
}

func wantStarts(t *testing.T, r Result, within time.Duration) {
	t.Helper()
	for i, v := range r.Viewers {
		if !v.Refused && v.StartUp > within {
			t.Errorf("viewer %d took %v to start", i, v.StartUp)
		}
	}
}

func TestIndexingDoesNotMisleadTheMeter(t *testing.T) {
	s := learning(linkOf(20), like(Viewer{Title: lecture, Arrives: 5 * time.Second, Retries: true}, 40, 1500*time.Millisecond), 2*time.Minute)
	s.Indexers = 2
	r := Run(s)
	if wantSmooth(t, r, 15); r.Known.Bandwidth < 2.3e6 || r.Known.Bandwidth > 2.7e6 {
		t.Errorf("2.5 MB/s was learned as %.0f B/s", r.Known.Bandwidth)
	}
}

func TestABurstIsLetInAsFarAsReadsShowRoom(t *testing.T) {
	shaped := linkOf(20)
	shaped.Burst = time.Second
	for name, c := range map[string]struct {
		link  Hardware
		known float64
	}{
		"at a first start":       {linkOf(20), 0},
		"after a restart":        {linkOf(20), 20 * megabit},
		"on a link that slowed":  {linkOf(20), 900 * megabit},
		"on a link that sped up": {linkOf(20), 4 * megabit},
		"behind a shaper":        {shaped, 0},
	} {
		for _, apart := range []time.Duration{0, 50 * time.Millisecond} {
			t.Run(fmt.Sprint(name, ", ", apart, " apart"), func(t *testing.T) {
				s := learning(c.link, like(Viewer{Title: lecture, Arrives: 2 * time.Second}, 40, apart), time.Minute)
				s.Known.Bandwidth = c.known
				r := Run(s)
				wantSmooth(t, r, 15)
				wantStarts(t, r, 13*time.Second)
			})
		}
	}
}

func TestNewcomersWaitAfterARestartToSeeWhoComesBack(t *testing.T) {
	for megabits := 6.0; megabits <= 40; megabits += 2 {
		for _, apart := range []time.Duration{0, 50 * time.Millisecond} {
			s := learning(linkOf(megabits), like(Viewer{Title: ofRate(1.04), Arrives: 100 * time.Millisecond}, 40, apart), time.Minute)
			s.Known = sched.Knowledge{Bandwidth: 20 * megabit, Playing: 12 * megabit}
			wantSmooth(t, Run(s), int(0.72*megabits/1.04))
		}
	}
}

// slowing returns a link that has one bandwidth until some time, and then another.
func slowing(from, to float64, at time.Duration) func(time.Duration) Hardware {
	return func(now time.Duration) Hardware {
		if now < at {
			return linkOf(from)
		}
		return linkOf(to)
	}
}

func TestABurstIsNotLetInByWhatTheLinkCarriedAMomentAgo(t *testing.T) {
	const drop = 30 * time.Second
	for _, after := range []time.Duration{0, 500 * time.Millisecond, 2 * time.Second} {
		for _, apart := range []time.Duration{0, 100 * time.Millisecond} {
			burst := like(Viewer{Title: lecture, Arrives: drop + after}, 30, apart)
			indexed := learning(linkOf(0), burst, 90*time.Second)
			indexed.Hardware, indexed.Indexers = slowing(2000, 12, drop), 2
			wantSmooth(t, Run(indexed), 9)

			playing := learning(linkOf(0), append(like(Viewer{Title: lecture}, 6, 0), burst...), 90*time.Second)
			playing.Hardware = slowing(24, 10, drop)
			wantSmooth(t, Run(playing), 8)
		}
	}
}

func TestWhenALinkSlowsThoseWhoCameFirstPlayOn(t *testing.T) {
	s := learning(linkOf(0), like(Viewer{Title: lecture}, 16, time.Second), 4*time.Minute)
	s.Hardware = slowing(24, 10, time.Minute)
	wantSmooth(t, Result{Viewers: Run(s).Viewers[:9]}, 9)
}

func TestTheLastOfABurstStartsSoonOnASetLink(t *testing.T) {
	h := linkOf(10)
	r := Run(scene(proportional, sched.Spec{Bandwidth: h.Bandwidth, Overlaps: true}, h.Steady(), like(Viewer{Title: ofRate(0.96)}, 20, 100*time.Millisecond), time.Minute))
	wantSmooth(t, r, 10)
	wantStarts(t, r, 10*time.Second)
}

func TestALinkWithNoLimitRefusesNoOne(t *testing.T) {
	near := Hardware{Bandwidth: 1e9, Seek: 20 * time.Millisecond, Link: true}
	for name, c := range map[string]struct {
		link    Hardware
		viewers []Viewer
	}{
		"slow first bytes":               {distant, like(Viewer{Title: film}, 45, time.Second)},
		"a burst":                        {near, like(Viewer{Title: film}, 200, 10*time.Millisecond)},
		"a burst, slow first bytes":      {distant, like(Viewer{Title: film}, 200, 10*time.Millisecond)},
		"titles as fast as a connection": {distant, like(Viewer{Title: ofRate(50)}, 10, time.Second)},
		"more than was guessed":          {distant, like(Viewer{Title: film}, 600, 100*time.Millisecond)},
	} {
		t.Run(name, func(t *testing.T) { wantSmooth(t, Run(learning(c.link, c.viewers, 80*time.Second)), len(c.viewers)) })
	}
}

func TestThoseWhoWerePlayingKeepTheirPlacesAcrossARestart(t *testing.T) {
	s := learning(linkOf(20), like(Viewer{Title: lecture, Retries: true}, 40, 200*time.Millisecond), 3*time.Minute)
	s.Restarts = []time.Duration{40 * time.Second, 2 * time.Minute}
	wantSmooth(t, Run(s), 15)
}

func TestQualityIsLoweredBeforeAnyoneIsRefused(t *testing.T) {
	steep := Viewer{Title: ofRate(16), Lower: []*Title{ofRate(0.4)}}
	low, adaptive, heedless := steep, steep, steep
	low.Choice, adaptive.Choice, heedless.Choice, heedless.Heedless = Lowest, Adaptive, Adaptive, true
	for name, viewers := range map[string][]Viewer{
		"all take the lowest":          like(low, 20, time.Second),
		"all take the lowest, at once": like(low, 20, 0),
		"one takes the highest":        like(steep, 12, time.Second),
		"all adapt":                    like(adaptive, 45, time.Second),
		"some climb whatever is said":  append(like(heedless, 10, time.Second), like(low, 35, 2*time.Second)...),
	} {
		t.Run(name, func(t *testing.T) { wantSmooth(t, Run(learning(linkOf(25), viewers, 3*time.Minute)), len(viewers)) })
	}
}

func TestTheHighestRenditionIsPlayedWhileThereIsRoom(t *testing.T) {
	for _, choice := range []Choice{Highest, Adaptive} {
		r := Run(learning(linkOf(25), like(Viewer{Title: ofRate(16), Lower: []*Title{ofRate(0.4)}, Choice: choice}, 1, 0), time.Minute))
		if wantSmooth(t, r, 1); float64(r.Viewers[0].Bytes) < 16*megabit*45 {
			t.Errorf("choice %d got only %d bytes", choice, r.Viewers[0].Bytes)
		}
	}
}

func TestOnAFullLinkOnlyACachedRenditionIsOffered(t *testing.T) {
	r := Run(learning(linkOf(9), like(Viewer{Title: ofRate(4), Cached: true, Lower: []*Title{lecture}, Choice: Lowest}, 24, 200*time.Millisecond), time.Minute))
	wantSmooth(t, r, 24)
	if low := len(slices.DeleteFunc(r.Viewers, func(v Outcome) bool { return float64(v.Bytes) > 200*megabit })); low < 7 {
		t.Errorf("only %d viewers were offered the rendition that the link feeds", low)
	}
}

func TestPreloadingPlayersSoonMakeWay(t *testing.T) {
	for _, chunks := range []int{1, 2, 5} {
		viewers := like(Viewer{Title: lecture, Preloads: chunks}, 30, 0)
		loaded := time.Duration(chunks) * 17 * 300 * time.Millisecond
		viewers = append(viewers, like(Viewer{Title: lecture, Arrives: loaded + 12*time.Second}, 16, 0)...)
		wantSmooth(t, Result{Viewers: Run(learning(linkOf(20), viewers, 90*time.Second)).Viewers[30:]}, 16)
	}
}

func TestAViewerKeepsItsPlaceThroughAPauseOfTwoMinutes(t *testing.T) {
	viewers := like(Viewer{Title: lecture, Retries: true}, 40, time.Second)
	for i := range 8 {
		viewers[i].PauseAt, viewers[i].PauseFor = time.Duration(15+4*i)*time.Second, 2*time.Minute
	}
	wantSmooth(t, Run(learning(linkOf(20), viewers, 6*time.Minute)), 15)
}

func TestDoubleSpeedTakesTwoPlaces(t *testing.T) {
	wantSmooth(t, Run(learning(linkOf(20), like(Viewer{Title: lecture, Speed: 2}, 20, time.Second), 2*time.Minute)), 8)
}

func TestDownloadsStartSoonAndStallNoOne(t *testing.T) {
	for _, megabits := range []float64{1, 8} {
		s := learning(linkOf(100), like(Viewer{Title: ofRate(megabits)}, 8, time.Second), 2*time.Minute)
		s.Downloads = slices.Repeat([]Download{{Arrives: 30 * time.Second, Size: 50e6, Rate: 30e3}}, 150)
		s.Downloads = append(s.Downloads, Download{Arrives: 30*time.Second + step, Size: sched.MinSlice, Rate: 1e9})
		r := Run(s)
		wantSmooth(t, r, 8)
		if worst, poster := slices.Max(r.FirstBytes), r.FirstBytes[150]; worst > 5*time.Second || poster > time.Second {
			t.Errorf("beside viewers of %v Mb/s, a download waits %v and a poster %v", megabits, worst, poster)
		}
	}
}

// randomLink is from 10 to 200 Mb/s, and may be far away, shaped, or faster than
// its connections.
func randomLink(random *rand.Rand) Hardware {
	h := linkOf([]float64{10, 20, 50, 100, 200}[random.IntN(5)])
	h.Seek = time.Duration(5+random.IntN(100)) * time.Millisecond
	h.Jitter = []time.Duration{0, 0, 100 * time.Millisecond, 700 * time.Millisecond}[random.IntN(4)]
	h.Burst = []time.Duration{0, 20 * time.Millisecond, 200 * time.Millisecond}[random.IntN(3)]
	h.PerRead = []float64{0, 8e6, h.Bandwidth / 3}[random.IntN(3)]
	return h
}

// randomViewer has a title of about some rate, and one habit or none.
func randomViewer(random *rand.Rand, rate float64) Viewer {
	title := func(rate float64) *Title {
		t := Constant(rate*(0.6+0.8*random.Float64()), 6*time.Second, 20*time.Minute)
		for i := range t.Sizes {
			t.Sizes[i] = int64(float64(t.Sizes[i]) * (0.9 + 0.2*random.Float64()))
		}
		return t
	}
	v := Viewer{Title: title(rate), Retries: random.IntN(2) == 0, Buffer: time.Duration(15+random.IntN(30)) * time.Second}
	switch random.IntN(10) {
	case 0:
		v.Preloads = 1 + random.IntN(3)
	case 1:
		v.PauseAt, v.PauseFor = time.Duration(45+random.IntN(30))*time.Second, time.Duration(random.IntN(120))*time.Second
	case 2:
		v.Speed = []float64{1.25, 1.5, 2}[random.IntN(3)]
	case 3:
		v.From = time.Duration(random.IntN(200)) * 2 * time.Second
	case 4, 5, 6:
		v.Title, v.Lower = title(4*rate), []*Title{title(rate), title(rate / 4)}
		v.Choice, v.Cached, v.Heedless = Choice(random.IntN(3)), random.IntN(4) == 0, random.IntN(2) == 0
	}
	return v
}

func randomScene(seed uint64) Scene {
	random := rand.New(rand.NewPCG(seed, 2))
	h := randomLink(random)
	feeds := 15 + random.IntN(30)
	viewers := make([]Viewer, 3*feeds)
	within := []time.Duration{2 * time.Second, 20 * time.Second, time.Minute}[random.IntN(3)]
	for i := range viewers {
		viewers[i] = randomViewer(random, h.Bandwidth/float64(feeds))
		viewers[i].Arrives = time.Duration(random.Int64N(int64(within)))
	}
	s := learning(h, viewers, 4*time.Minute)
	s.Known.Bandwidth = h.Bandwidth * []float64{0, 0.2, 1, 20}[random.IntN(4)]
	s.Indexers = 2 * random.IntN(2)
	for range []int{0, 5, 150}[random.IntN(3)] {
		arrives := time.Duration(random.Int64N(int64(time.Minute)))
		s.Downloads = append(s.Downloads, Download{Arrives: arrives, Size: 20e6, Rate: []float64{30e3, 1e9}[random.IntN(2)]})
	}
	if random.IntN(2) == 0 {
		s.Restarts = []time.Duration{time.Duration(90+random.IntN(90)) * time.Second}
		for i := range viewers {
			viewers[i].PauseFor = 0 // a place is not kept through both
		}
	}
	return s
}

func TestNoHabitOrLinkStallsAViewerWhoIsLetIn(t *testing.T) {
	for seed := range 2 * *seeds {
		s := randomScene(seed)
		r, h := Run(s), s.Hardware(0)
		for i, v := range r.Viewers {
			// A restart loses what was read ahead, so it takes some buffer to ride one out.
			if v.Stalled > 0 && (v.BufferLevel == 0 || v.BufferLevel > 12*time.Second) {
				viewer := s.Viewers[i]
				viewer.Title, viewer.Lower = nil, nil
				t.Errorf("seed %d, on %+v with restarts at %v: %+v\ncame to %+v", seed, h, s.Restarts, viewer, v)
				break
			}
		}
		if used := r.Known.Playing / h.Bandwidth; used < 0.75 {
			t.Errorf("seed %d, on %+v: viewers have only %.2f of the link, which is taken for %.0f B/s", seed, h, used, r.Known.Bandwidth)
		}
	}
}
