// Package forecast predicts each title's share of the viewings to come, at a
// time scale that it picks itself.
//
// Its clock is the count of viewings of all titles, so it behaves alike whether
// they come in minutes or in months, and forgets nothing in a quiet night.
//
// A title's viewings are smoothed exponentially at several scales, which gives
// one level for each. The difference between neighbouring levels is its trend.
// The forecast is a weighted sum of the levels. Every viewing then scores the
// scales: each is credited with the part that it foresaw, and a scale's weight
// is what it was credited with over what it promised. This is online
// expectation-maximisation for a self-exciting point process.
//
// Weights are learned apart for each kind of title, by how often it has been
// viewed and whether it rises. So a scan teaches only that titles viewed once
// do not come back, and a rise is carried forward as far as others have gone.
package forecast

const (
	// memory is about how many viewings the scales are scored over.
	memory = 4096
	// These weigh the prior (see guess), in viewings. It starts at earlyDoubt more than
	// lastingDoubt, and falls to that over youth viewings: the first few hundred may be
	// of a handful of titles, and so say less than their number suggests.
	lastingDoubt, earlyDoubt = 0.5, 64
	youth                    = 1024
)

// Model is what has been learned from all titles. The zero value knows nothing.
type Model struct {
	clock uint64   // viewings so far
	total perScale // those viewings, smoothed
	kinds [Kinds]score
}

// score is the record of each scale on one kind of title.
type score struct {
	changeDetector
	held     perScale // the smoothed viewings of the titles that are now of this kind
	promised perScale // the viewings that each level alone would have forecast
	credited perScale // the actual viewings that were attributed to each level
	weight   perScale // credited over promised, for each smoothed viewing
}

// Demand is the history of one title. The zero value has never been viewed. Its
// fields are exported to be stored; only a Model changes them.
type Demand struct {
	Counts [scales]float32 // smoothed viewings, as of the last one
	At     uint64          // the clock then
	Kind   uint8
}

// Clock returns the number of viewings so far.
func (m *Model) Clock() uint64 { return m.clock }

// View counts a viewing of a title, and scores the scales on it.
func (m *Model) View(d *Demand) {
	m.kinds[d.Kind].credit(m.counts(d))
	m.tick()
	m.count(d)
}

// Include is View for a further file that some viewing reads. The clock stands still.
func (m *Model) Include(d *Demand) {
	m.kinds[d.Kind].credit(m.counts(d))
	m.count(d)
}

func (m *Model) count(d *Demand) {
	m.Forget(d)
	counts := m.counts(d)
	for k := range counts {
		// A crowd can come to a file long after its viewings began, but is no more than all of them.
		counts[k] = min(counts[k]+1, max(m.total[k], 1))
		d.Counts[k] = float32(counts[k])
	}
	d.At, d.Kind = m.clock, m.kindOf(&counts)
	m.Adopt(d)
}

// credit divides a viewing among the scales, in proportion to their parts of the forecast.
func (s *score) credit(counts perScale) {
	if rate := s.rate(&counts); rate > 0 {
		s.came++
		for k, count := range counts {
			s.credited[k] += s.weight[k] * count / rate
		}
	}
}

// Adopt adds a Demand that was carried over from another Model.
func (m *Model) Adopt(d *Demand) { m.hold(d, 1) }

// Forget must be called before a Demand is thrown away.
func (m *Model) Forget(d *Demand) { m.hold(d, -1) }

func (m *Model) hold(d *Demand, sign float64) {
	held := &m.kinds[d.Kind].held
	for k, count := range m.counts(d) {
		held[k] = max(held[k]+sign*count, 0)
	}
}

// tick moves the clock on by one viewing.
func (m *Model) tick() {
	m.clock++
	// Early scores were computed with poor weights, so they decay faster.
	keep := 1 - 1/min(memory, 64+float64(m.clock)/8)
	for i := range m.kinds {
		s := &m.kinds[i]
		s.detectChange()
		for k := range scales {
			s.promised[k] = flush(s.promised[k]*keep + s.held[k]/max(m.total[k], 1))
			s.credited[k] = flush(s.credited[k] * keep)
			s.held[k] = flush(s.held[k] * fadingOfOne[k])
		}
	}
	for k := range scales {
		m.total[k] = m.total[k]*fadingOfOne[k] + 1
	}
	m.weigh()
}

func (m *Model) weigh() {
	doubt := lastingDoubt + earlyDoubt*max(1-float64(m.clock)/youth, 0)
	for i := range m.kinds {
		s := &m.kinds[i]
		for k := range scales {
			s.weight[k] = (s.credited[k] + doubt*guess(k)) / ((s.promised[k] + doubt) * max(m.total[k], 1))
		}
	}
}

// guess is a scale's prior weight. It favours the long scales, which a scan cannot
// mislead.
func guess(scale int) float64 { return float64(1+scale) / (scales * (scales + 1) / 2) }

// flush rounds off what has all but faded, before it becomes a subnormal number
// and slows the processor a hundredfold.
func flush(x float64) float64 {
	if x < 1e-30 {
		return 0
	}
	return x
}

// counts returns a title's smoothed viewings as of now.
func (m *Model) counts(d *Demand) perScale {
	counts := fading(float64(m.clock - d.At))
	for k := range counts {
		counts[k] *= float64(d.Counts[k])
	}
	return counts
}

func (s *score) rate(counts *perScale) (rate float64) {
	for k, count := range counts {
		rate += s.weight[k] * count
	}
	return rate
}

// Rate returns the chance that the next viewing is of this title.
func (m *Model) Rate(d *Demand) float64 {
	counts := m.counts(d)
	return m.kinds[d.Kind].rate(&counts)
}

// Expected returns how many viewings a title can be expected to have while all titles
// together get as many again as they have had. It looks no further ahead than it has seen.
func (m *Model) Expected(d *Demand) (viewings float64) {
	counts, left := m.counts(d), fading(float64(m.clock))
	for k, count := range counts {
		viewings += m.kinds[d.Kind].weight[k] * count * span(k) * (1 - left[k])
	}
	return viewings
}

// Surplus returns how many more viewings a title can be expected to have than a
// steady rate gives, if it is kept for as long as that number grows.
func (m *Model) Surplus(d *Demand, rate float64) (surplus float64) {
	counts := m.counts(d)
	weight := &m.kinds[d.Kind].weight
	for h := range scales {
		gain := -rate * span(h)
		for k, count := range counts {
			gain += weight[k] * count * lasting[h][k]
		}
		if gain < surplus {
			break
		}
		surplus = gain
	}
	return surplus
}
