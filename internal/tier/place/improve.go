package place

import "math/rand/v2"

const (
	// The search makes this many trials for each title, up to a limit.
	trialsEach, maxTrials = 2000, 400_000
	// A search moves no title to correct an imbalance below these fractions of a
	// disk's mean load.
	coarse, fine = 0.05, 0.002
)

// Improve searches locally: it moves a copy to another disk, or swaps two,
// wherever that evens out the traffic. The result depends on nothing but s.
//
// Besides LBI and RSI it lowers two things that neither index sees. One is the
// spread of single-copy traffic, where nearly all refusals are. The other is
// sharing in triangles, which keeps a surge among three disks.
func (s Placement) Improve() Placement { return s.improve(fine) }

func (s Placement) improve(negligible float64) Placement {
	t := newTraffic(s)
	if t.working.Len() < 2 || t.mean == 0 {
		return t.Placement
	}
	worthwhile := -square(negligible * t.mean)
	order := s.ranked(func(m int) float64 { return s.Titles[m].Load })
	random := rand.New(rand.NewPCG(1, 1))
	title := func() int { return order[int(square(random.Float64())*float64(len(order)))] } // mostly a busy one
	disk := func(among Set) int { return among.Nth(random.IntN(among.Len())) }

	for trial := range min(trialsEach*len(order), maxTrials) {
		m, n := title(), title()
		a, b := t.Titles[m], t.Titles[n]
		switch {
		case trial%4 == 0 && a.On != 0 && a.On != t.working:
			t.tryMove(m, disk(a.On), disk(t.working&^a.On), worthwhile)
		case a.On&^b.On != 0 && b.On&^a.On != 0:
			t.trySwap(m, n, disk(a.On&^b.On), disk(b.On&^a.On), worthwhile)
		}
	}
	return t.Placement
}

func (t *traffic) tryMove(m, from, to int, worthwhile float64) {
	if t.free[to] >= t.Titles[m].Size && t.shift(m, from, to) >= worthwhile {
		t.shift(m, to, from)
	}
}

func (t *traffic) trySwap(m, n, i, j int, worthwhile float64) {
	if more := t.Titles[m].Size - t.Titles[n].Size; more > 0 && t.free[j] < more || more < 0 && t.free[i] < -more {
		return
	}
	if t.shift(m, i, j)+t.shift(n, j, i) >= worthwhile {
		t.shift(n, i, j)
		t.shift(m, j, i)
	}
}

// shift moves one copy, and returns the change in the cost. That is mainly the sum
// of the tallies' squares over their speeds, which is least when all are in proportion.
func (t *traffic) shift(m, from, to int) (change float64) {
	title := &t.Titles[m]
	load, others := title.Load/float64(title.On.Len()), title.On.Without(from)
	move := func(tally []float64) float64 {
		before := square(tally[from])/t.speed[from] + square(tally[to])/t.speed[to]
		tally[from], tally[to] = tally[from]-load, tally[to]+load
		return square(tally[from])/t.speed[from] + square(tally[to])/t.speed[to] - before
	}
	change = move(t.total)
	if others == 0 {
		change += move(t.single)
	}
	for k := range others.All() {
		change -= load * t.triangles(from, k)
		change += move(t.shared[k]) / t.speed[k]
		t.shared[from][k], t.shared[to][k] = t.shared[k][from], t.shared[k][to]
		change += load * t.triangles(to, k)
	}
	t.free[from], t.free[to] = t.free[from]+title.Size, t.free[to]-title.Size
	title.On = others.With(to)
	return change
}

// triangles returns what each erlang that two disks share adds to the cost by way
// of third disks. Where the squares are the second-order term of the variance in
// the disks' occupancies, this is the third.
func (t *traffic) triangles(i, j int) (sum float64) {
	for k, shared := range t.shared[i] {
		if shared != 0 && t.speed[k] > 0 {
			sum += shared * t.shared[j][k] / t.speed[k]
		}
	}
	return 3 * sum / (t.mean * t.speed[i] * t.speed[j])
}
