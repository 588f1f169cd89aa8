// Package workload makes up demand, for those who have no trace yet and to try
// policies on patterns that one trace does not hold.
package workload

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"time"

	"origin/internal/sim/limit"
	"origin/internal/trace"
	"origin/internal/zipf"
)

const (
	titleSize = 1_000_000_000
	meanGap   = time.Second / 2 // between viewings
	// maxCount bounds the titles and the viewings, which are all held in RAM.
	maxCount = 1_000_000_000
)

// Options describe a workload. The same options give the same viewings.
type Options struct {
	Name     string // one of Names
	Titles   int    // in the catalogue; scans and the long tail add others
	Viewings int
	Skew     float64 // the Zipf exponent of popularity
	Seed     uint64
}

// A pattern returns a function that chooses the title of each viewing in turn.
type pattern func(g *generator) func(i int) int

var workloads = []struct {
	name    string
	pattern pattern
	leave   bool
}{
	{"zipf", steady, false},
	{"rise-and-fade", riseAndFade, false},
	{"flash-crowds", flashCrowds, false},
	{"scans", scans, false},
	{"long-tail", longTail, false},
	{"early-leaving", steady, true},
}

// Names lists the workloads.
func Names() (names []string) {
	for _, w := range workloads {
		names = append(names, w.name)
	}
	return names
}

// Generate returns a workload's viewings in order of time. Each title is 1 GB.
func Generate(o Options) ([]trace.Viewing, error) {
	at := slices.Index(Names(), o.Name)
	if at < 0 {
		return nil, fmt.Errorf("no workload is called %q; choose among %v", o.Name, Names())
	}
	if err := errors.Join(
		limit.Within("--titles", o.Titles, 1, maxCount),
		limit.Within("--viewings", o.Viewings, 1, maxCount),
		limit.Within("--skew", o.Skew, 0, 10),
	); err != nil {
		return nil, err
	}
	g := newGenerator(o)
	choose := workloads[at].pattern(g)
	now := time.Date(2026, time.January, 1, 0, 0, 0, 0, time.UTC)
	viewings := make([]trace.Viewing, o.Viewings)
	for i := range viewings {
		now = now.Add(time.Duration(g.ExpFloat64() * float64(meanGap)))
		viewings[i] = trace.Viewing{Time: now, Title: strconv.Itoa(choose(i)), Bytes: titleSize, Watched: 1}
		if workloads[at].leave {
			viewings[i].Watched = g.watched()
		}
	}
	return viewings, nil
}

type generator struct {
	Options
	*rand.Rand
	titles zipf.Titles
}

func newGenerator(o Options) *generator {
	return &generator{Options: o, Rand: rand.New(rand.NewPCG(o.Seed, 0)), titles: zipf.New(o.Titles, o.Skew)}
}

func (g *generator) zipf() int { return g.titles.Draw(g.Float64()) }

// watched has one viewer in five stay to the end. Of the others, half have left
// after a tenth of the title.
func (g *generator) watched() float64 {
	if g.IntN(5) == 0 {
		return 1
	}
	return min(g.ExpFloat64()*0.1/math.Ln2, 1)
}
