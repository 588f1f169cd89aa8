package forecast

import (
	"math"
	"math/rand/v2"
	"testing"
)

type world struct {
	Model
	*rand.Rand
	titles map[int]*Demand
}

func newWorld() *world { return &world{Rand: rand.New(rand.NewPCG(1, 1)), titles: map[int]*Demand{}} }

func (w *world) view(title int) {
	if w.titles[title] == nil {
		w.titles[title] = new(Demand)
	}
	w.View(w.titles[title])
}

func TestSteadyDemandIsForecastClosely(t *testing.T) {
	w := newWorld()
	for range 10_000 {
		w.view(int(w.ExpFloat64() / math.Ln2)) // each has half the share of the one before
	}
	for title, want := range []float64{0.5, 0.25, 0.125, 0.0625} {
		if got := w.Rate(w.titles[title]); math.Abs(got-want) > want/5 {
			t.Errorf("title %d is forecast %.3f of the viewings; want %.3f", title, got, want)
		}
	}
}

// The same silence means little where titles last, and all where they do not.
func TestTheTimeScaleFollowsTheDemand(t *testing.T) {
	keptAfterSilence := func(life int) float64 {
		w := newWorld()
		const end, silence = 8000, 400
		var before float64
		quiet := (end - 1) / life * 10
		for i := range end + silence {
			if i == end {
				before = w.Rate(w.titles[quiet])
			}
			if title := i/life*10 + w.IntN(10); i < end || title != quiet {
				w.view(title)
			}
		}
		return w.Rate(w.titles[quiet]) / before
	}
	if brief, lasting := keptAfterSilence(100), keptAfterSilence(100_000); brief > 0.05 || lasting < 0.5 {
		t.Errorf("a silent title keeps %.3f of its forecast among brief ones, and %.3f among lasting ones", brief, lasting)
	}
}

func TestTrend(t *testing.T) {
	const rising, falling, steps = -1, -2, 2000
	w := newWorld()
	for i := range steps {
		w.view(w.IntN(50))
		if i > steps-200 && i%(1+(steps-i)/20) == 0 {
			w.view(rising)
		}
		if i < steps-200 && i%10 == 0 {
			w.view(falling)
		}
	}
	if o := w.Summary(w.titles[rising]); o.Trend <= 0 || o.Falling() {
		t.Errorf("the rising title has %+v", o)
	}
	if o := w.Summary(w.titles[falling]); !o.Falling() {
		t.Errorf("the falling title has %+v", o)
	}
}

func TestAScanIsSoonSeenThrough(t *testing.T) {
	w := newWorld()
	for i := range 5000 {
		w.view(i / 3) // every new title is viewed again at once
	}
	w.view(-1)
	before := w.Rate(w.titles[-1])
	for i := range 200 {
		w.view(-2 - i)
	}
	if after := w.Rate(w.titles[-201]); after > before/10 {
		t.Errorf("a new title was forecast %.4f before the scan, and still is %.4f", before, after)
	}
}

func TestExpectedViewingsFollowTheEvidence(t *testing.T) {
	w := newWorld()
	for range 10 {
		w.view(0)
	}
	if got := w.Expected(w.titles[0]); got < 9 || got > 10 {
		t.Errorf("the only title, viewed 10 times, expects %.1f more", got)
	}
	for title := range 10_000 { // a crawler sees each once
		w.view(title + 1)
	}
	if got := w.Expected(w.titles[10_000]); got > 1 {
		t.Errorf("a title that was viewed once, like all before it, expects %.1f more", got)
	}
}
