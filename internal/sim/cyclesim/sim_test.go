//go:build !race

// These simulate long scenes, each on one goroutine. The race detector would find
// nothing and take ten times as long, so make test runs them without it.

package cyclesim

import (
	"flag"
	"math/rand/v2"
	"testing"
	"time"

	"origin/internal/sched"
)

const filmRate = 4.3e6 / 8

var (
	proportional = sched.Settings{Policy: sched.Proportional, Cycle: 6 * time.Second, Patience: 6 * time.Second}
	link         = Hardware{Bandwidth: 25e6, Seek: 50 * time.Millisecond, Link: true}
	setLink      = sched.Spec{Bandwidth: link.Bandwidth, Overlaps: true}
	learnedLink  = sched.Spec{Guess: 125e6, Overlaps: true}
	film         = Constant(filmRate, 6*time.Second, 10*time.Minute)
)

func scene(s sched.Settings, spec sched.Spec, h func(time.Duration) Hardware, viewers []Viewer, length time.Duration) Scene {
	return Scene{Settings: s, Spec: spec, Hardware: h, Viewers: viewers, Length: length}
}

// crowd returns n viewers of the film who keep 30 s in hand.
func crowd(n int, from, apart time.Duration) (viewers []Viewer) {
	for i := range n {
		viewers = append(viewers, Viewer{Title: film, Arrives: from + time.Duration(i)*apart, Buffer: 30 * time.Second})
	}
	return viewers
}

func wantSmooth(t *testing.T, r Result, least int) {
	t.Helper()
	refused, smooth, stalled := r.Count()
	t.Logf("%d refused, %d smooth, %d stalled; median start-up %v", refused, smooth, stalled, r.MedianStartUp())
	if smooth < least || stalled > 0 {
		t.Errorf("%d played smoothly and %d stalled; want at least %d and none", smooth, stalled, least)
	}
}

func TestOverload(t *testing.T) {
	for name, c := range map[string]struct {
		spec  sched.Spec
		apart time.Duration
		least int
	}{
		"set":              {setLink, 250 * time.Millisecond, 44},
		"set, all at once": {setLink, 0, 44},
		"learned":          {learnedLink, 250 * time.Millisecond, 38},
		"learned, slowly":  {learnedLink, 3 * time.Second, 38},
		"guessed far out":  {sched.Spec{Guess: 2e9, Overlaps: true}, 250 * time.Millisecond, 38},
	} {
		t.Run(name, func(t *testing.T) {
			r := Run(scene(proportional, c.spec, link.Steady(), crowd(92, 0, c.apart), 92*c.apart+75*time.Second))
			wantSmooth(t, r, c.least)
			if c.apart > 0 && r.MedianStartUp() >= time.Second {
				t.Errorf("median start-up is %v", r.MedianStartUp())
			}
		})
	}
}

func TestAnIdleDeviceServesAtFullSpeed(t *testing.T) {
	for _, spec := range []sched.Spec{setLink, learnedLink} {
		r := Run(scene(proportional, spec, link.Steady(), crowd(1, 0, 0), time.Second))
		if limit := link.Seek + 130*time.Millisecond + 2*step; r.Viewers[0].StartUp > limit {
			t.Errorf("the first run took %v; the link needs %v", r.Viewers[0].StartUp, limit)
		}
	}
}

func TestALinkFasterThanItsConnectionsIsFilled(t *testing.T) {
	wide := Hardware{Bandwidth: 100e6, PerRead: 4e6, Seek: 50 * time.Millisecond, Link: true}
	wantSmooth(t, Run(scene(proportional, learnedLink, wide.Steady(), crowd(200, 0, 200*time.Millisecond), time.Minute)), 145)
}

func TestALearnedBandwidthFollowsTheDevice(t *testing.T) {
	// Each crowd has left before the next comes.
	short := Constant(filmRate, 6*time.Second, time.Minute)
	var viewers []Viewer
	for wave := range 3 {
		viewers = append(viewers, crowd(92, time.Duration(wave)*2*time.Minute, 250*time.Millisecond)...)
	}
	for i := range viewers {
		viewers[i].Title = short
	}
	r := Run(scene(proportional, learnedLink, func(at time.Duration) Hardware {
		h := link
		if at/(2*time.Minute) != 1 {
			h.Bandwidth *= 4
		}
		return h
	}, viewers, 6*time.Minute))
	for wave, least := range []int{92, 38, 92} {
		wantSmooth(t, Result{Viewers: r.Viewers[wave*92:][:92]}, least)
	}
}

func TestBestEffortReadersAndLiarsHurtNoViewerAndAreNotStarved(t *testing.T) {
	viewers := crowd(45, 0, 250*time.Millisecond)
	long := Constant(filmRate, 6*time.Second, 3*time.Hour)
	for i := range 5 {
		viewers[i] = Viewer{Title: long, Buffer: time.Hour, Liar: true}
	}
	for range 20 {
		viewers = append(viewers, Viewer{Title: long, Buffer: time.Hour, BestEffort: true, Liar: true})
	}
	const length = 5 * time.Minute
	r := Run(scene(proportional, setLink, link.Steady(), viewers, length))
	wantSmooth(t, Result{Viewers: r.Viewers[5:45]}, 39)
	for i, v := range r.Viewers {
		if share := filmRate * length.Seconds(); i < 5 && float64(v.Bytes) > 1.25*share {
			t.Errorf("a liar got %d bytes; its share is %.0f", v.Bytes, share)
		}
		if i >= 45 && v.Bytes == 0 {
			t.Error("a guest got nothing")
		}
	}
}

func TestHowLongABestEffortReaderWaits(t *testing.T) {
	slowed := link
	slowed.Bandwidth /= 2
	narrow := Hardware{Bandwidth: 2.4e6, Seek: link.Seek, Link: true}
	small := Constant(1000, time.Second, time.Second)
	for name, c := range map[string]struct {
		hardware Hardware
		told     float64
		viewers  int
		title    *Title
		most     time.Duration
	}{
		"on a full link":               {link, link.Bandwidth, 45, film, 6 * time.Second},
		"on a link that has slowed":    {slowed, link.Bandwidth, 45, film, 8 * time.Second},
		"for little, on a narrow link": {narrow, narrow.Bandwidth, 4, small, 2 * time.Second},
	} {
		viewers := append(crowd(c.viewers, 0, 0), Viewer{Title: c.title, Arrives: 20 * time.Second, BestEffort: true})
		r := Run(scene(proportional, sched.Spec{Bandwidth: c.told, Overlaps: true}, c.hardware.Steady(), viewers, time.Minute))
		if waited := r.Viewers[c.viewers].StartUp; waited > c.most {
			t.Errorf("%s, a guest waits %v; want at most %v", name, waited, c.most)
		}
	}
}

func TestBestEffortReadersDoNotStallViewersOnANarrowLink(t *testing.T) {
	narrow := Hardware{Bandwidth: 1.35e6, Seek: link.Seek, Link: true}
	viewers := crowd(5, 0, time.Second)
	for i := 2; i < 5; i++ {
		viewers[i].BestEffort = true
	}
	r := Run(scene(proportional, sched.Spec{Bandwidth: narrow.Bandwidth, Overlaps: true}, narrow.Steady(), viewers, 5*time.Minute))
	wantSmooth(t, Result{Viewers: r.Viewers[:2]}, 2)
}

// randomTitle has scenes of a few seconds to a minute, each at its own rate.
func randomTitle(random *rand.Rand) *Title {
	blockTime := time.Duration([]int{500, 1000, 2000, 2002, 4000, 6000}[random.IntN(6)]) * time.Millisecond
	t := Constant(100e3+random.Float64()*1.4e6, blockTime, time.Duration(20+random.IntN(200))*time.Second)
	spread, factor := []float64{0, 0.3, 0.8}[random.IntN(3)], 1.0
	for i := range t.Sizes {
		if random.Float64() < blockTime.Seconds()/15 {
			factor = 1 + spread*(2*random.Float64()-1)
		}
		t.Sizes[i] = int64(float64(t.Sizes[i]) * factor)
	}
	return t
}

var seeds = flag.Uint64("seeds", 16, "how many random mixes to try")

func TestNoOneWhoIsLetInMissesADeadline(t *testing.T) {
	for seed := range *seeds {
		random := rand.New(rand.NewPCG(seed, 1))
		h := Hardware{
			Bandwidth: 5e6 + random.Float64()*35e6, Seek: time.Duration(1+random.IntN(15)) * time.Millisecond,
			Link: random.IntN(2) == 0,
		}
		settings := proportional
		if seed%4 == 3 {
			settings.Policy = sched.RoundRobin
		}
		viewers := make([]Viewer, int(h.Bandwidth/250e3))
		within := []time.Duration{1, 20 * time.Second, 2 * time.Minute}[random.IntN(3)]
		for i := range viewers {
			viewers[i] = Viewer{
				Title: randomTitle(random), Arrives: time.Duration(random.Int64N(int64(within))),
				Buffer: []time.Duration{0, 0, 10 * time.Second, 30 * time.Second}[random.IntN(4)],
			}
		}
		r := Run(scene(settings, sched.Spec{Bandwidth: h.Bandwidth, Seek: h.Seek, Overlaps: h.Link}, h.Steady(), viewers, 3*time.Minute))
		if refused, smooth, stalled := r.Count(); stalled > 0 || refused == 0 || smooth == 0 {
			t.Errorf("seed %d, %s, %+v within %v: %d refused, %d smooth, %d stalled", seed, settings.Policy, h, within, refused, smooth, stalled)
		}
	}
}

func TestProportionalCarriesMoreThanRoundRobin(t *testing.T) {
	disk := Hardware{Bandwidth: 100 << 20, Seek: 10 * time.Millisecond}
	rows, err := Comparison{Disk: disk, Kinds: Mixes["mixed"], Cycle: 6 * time.Second, Length: time.Minute}.Run()
	if err != nil {
		t.Fatal(err)
	}
	if p, r := rows[0], rows[1]; p.Stalled+r.Stalled > 0 || r.Carried == 0 || p.Carried*100 < r.Carried*115 {
		t.Errorf("got %+v", rows)
	}
}

func TestThePapersFigures(t *testing.T) {
	for policy, want := range map[sched.Policy]int{sched.RoundRobin: 485, sched.Proportional: 582} {
		if got := policy.WorstCase(100<<20, Mixes["paper"]...); got != want {
			t.Errorf("%s carries %d; want %d", policy, got, want)
		}
	}
}
