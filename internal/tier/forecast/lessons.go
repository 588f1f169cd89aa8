package forecast

import (
	"math"
	"slices"
)

// Lessons are what a Model knows apart from the Demand of each title.
type Lessons struct {
	Clock              uint64
	Total              [scales]float64
	Promised, Credited [Kinds][scales]float64
}

// Lessons returns a copy of what has been learned.
func (m *Model) Lessons() Lessons {
	l := Lessons{Clock: m.clock, Total: m.total}
	for i, s := range m.kinds {
		l.Promised[i], l.Credited[i] = s.promised, s.credited
	}
	return l
}

// Resume returns a Model that goes on from its lessons. It must Adopt each
// Demand that is carried over with them.
func Resume(l *Lessons) Model {
	m := Model{clock: l.Clock, total: l.Total}
	for i := range m.kinds {
		m.kinds[i].promised, m.kinds[i].credited = l.Promised[i], l.Credited[i]
	}
	m.weigh()
	return m
}

// Valid reports whether a Model could have learned this.
func (l *Lessons) Valid() bool {
	valid := Counts(l.Total[:]...)
	for i := range Kinds {
		valid = valid && Counts(l.Promised[i][:]...) && Counts(l.Credited[i][:]...)
	}
	return valid
}

// Fits reports whether a Demand could have come with these lessons.
func (l *Lessons) Fits(d *Demand) bool {
	return d.At <= l.Clock && int(d.Kind) < Kinds && Counts(d.Counts[:]...)
}

// Counts reports whether all of some numbers could be counts of viewings.
func Counts[T float32 | float64](numbers ...T) bool {
	return !slices.ContainsFunc(numbers, func(x T) bool { return x < 0 || x > 1e15 || math.IsNaN(float64(x)) })
}
