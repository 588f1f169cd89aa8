package workload

import (
	"cmp"
	"math"
	"slices"
)

// steady is Zipf demand that never changes.
func steady(g *generator) func(int) int {
	return func(int) int { return g.zipf() }
}

// riseAndFade releases titles all the time. Each gains viewers for a while and
// then loses them, over a life of its own length.
func riseAndFade(g *generator) func(int) int {
	type life struct{ release, peak float64 } // in lengths of the workload
	lives := make([]life, g.Titles)
	for i := range lives {
		lives[i] = life{release: g.Float64(), peak: 0.005 + 0.045*g.Float64()}
	}
	events := make([]event, g.Viewings)
	for i := range events {
		title := g.zipf()
		at := lives[title].release + lives[title].peak*(g.ExpFloat64()+g.ExpFloat64())
		events[i] = event{at, title}
	}
	return inOrder(events)
}

// flashCrowds has, twenty times over, a few titles from anywhere in the
// catalogue take most of the viewings at once and then lose them.
func flashCrowds(g *generator) func(int) int {
	every := max(g.Viewings/20, 1)
	var crowded [5]int
	return func(i int) int {
		if i%every == 0 {
			for n := range crowded {
				crowded[n] = g.IntN(g.Titles)
			}
		}
		if g.Float64() < 0.8-2*float64(i%every)/float64(every) {
			return crowded[g.IntN(len(crowded))]
		}
		return g.zipf()
	}
}

// scans has a crawler drown steady demand for a quarter of the time, with
// titles that no one views again.
func scans(g *generator) func(int) int {
	every := max(g.Viewings/10, 1)
	return func(i int) int {
		if i%every >= every*3/4 && g.IntN(10) > 0 {
			return g.Titles + i
		}
		return g.zipf()
	}
}

// longTail is like a day at a site for clips. Most titles are viewed once, and a
// viewing is now and then followed by another soon after, so recency counts for
// much. The catalogue has no end.
func longTail(g *generator) func(int) int {
	var events []event
	for title := 0; len(events) < g.Viewings; title++ {
		audience := min(math.Pow(1-g.Float64(), -0.6*g.Skew), 300)
		for range int(audience) {
			at := g.Float64()
			events = append(events, event{at, title})
			for g.IntN(6) == 0 {
				at += 0.001 * math.Exp(2*g.NormFloat64())
				events = append(events, event{at, title})
			}
		}
	}
	return inOrder(events)
}

// event is a viewing at a time that is given in lengths of the workload.
type event struct {
	at    float64
	title int
}

// inOrder plays events in a loop: what outlasts the end began before the start.
func inOrder(events []event) func(int) int {
	for i := range events {
		_, events[i].at = math.Modf(events[i].at)
	}
	slices.SortFunc(events, func(a, b event) int { return cmp.Compare(a.at, b.at) })
	return func(i int) int { return events[i].title }
}
