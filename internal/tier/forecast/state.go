package forecast

import (
	"math"
	"slices"
)

// State is what a Model knows apart from the Demand of each title.
type State struct {
	Clock              uint64
	Total              [scales]float64
	Promised, Credited [Kinds][scales]float64
}

// State returns a copy of what has been learned.
func (m *Model) State() State {
	st := State{Clock: m.clock, Total: m.total}
	for i, s := range m.kinds {
		st.Promised[i], st.Credited[i] = s.promised, s.credited
	}
	return st
}

// Resume returns a Model that goes on from a State. It must Adopt each
// Demand that is carried over with it.
func Resume(st *State) Model {
	m := Model{clock: st.Clock, total: st.Total}
	for i := range m.kinds {
		m.kinds[i].promised, m.kinds[i].credited = st.Promised[i], st.Credited[i]
	}
	m.weigh()
	return m
}

// Valid reports whether a Model could have learned this.
func (st *State) Valid() bool {
	valid := Counts(st.Total[:]...)
	for i := range Kinds {
		valid = valid && Counts(st.Promised[i][:]...) && Counts(st.Credited[i][:]...)
	}
	return valid
}

// Fits reports whether a Demand could have come with this State.
func (st *State) Fits(d *Demand) bool {
	return d.At <= st.Clock && int(d.Kind) < Kinds && Counts(d.Counts[:]...)
}

// Counts reports whether every number is a possible count of viewings.
func Counts[T float32 | float64](numbers ...T) bool {
	return !slices.ContainsFunc(numbers, func(x T) bool { return x < 0 || x > 1e15 || math.IsNaN(float64(x)) })
}
