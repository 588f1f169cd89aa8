package forecast

// bands are the bounds between kinds of title, in viewings.
var bands = [...]float64{1.5, 2.5, 4.5, 8.5, 32.5, 128.5}

// Kinds is the number of kinds of title: one rising and one not, for each band.
const Kinds = 2 * (len(bands) + 1)

const (
	// A level is read at a scale that holds at least evidence viewings, or else the
	// fraction most of all the title's viewings.
	evidence, most = 8, 0.7
	// steep is the trend, as a fraction of the level, above which a title counts as rising.
	steep = 1.0 / 3
)

// Repeated reports whether a title has been viewed more than once.
func (d *Demand) Repeated() bool { return float64(d.Counts[scales-1]) > bands[0] }

func (m *Model) kindOf(counts *perScale) uint8 {
	var kind uint8
	for _, bound := range bands {
		if counts[scales-1] > bound {
			kind += 2
		}
	}
	if level, trend := m.holt(counts); trend > steep*level {
		kind++
	}
	return kind
}

// holt returns a title's share of viewings at the shortest scale that holds
// enough of them to tell, and by how much that exceeds its share at the next.
func (m *Model) holt(counts *perScale) (level, trend float64) {
	enough := min(evidence, most*counts[scales-1])
	k := 0
	for k < scales-2 && counts[k] < enough {
		k++
	}
	level = counts[k] / m.total[k]
	return level, level - counts[k+1]/m.total[k+1]
}

// Summary is a title's demand, in shares of all viewings.
type Summary struct {
	Viewings float64 // its total, with the very old ones decayed
	Level    float64 // its recent share
	Trend    float64 // the change from its share before that
	Forecast float64 // as Rate
}

// Summary describes a title's demand.
func (m *Model) Summary(d *Demand) Summary {
	if d.At == 0 {
		return Summary{}
	}
	counts := m.counts(d)
	level, trend := m.holt(&counts)
	return Summary{Viewings: counts[scales-1], Level: level, Trend: trend, Forecast: m.kinds[d.Kind].rate(&counts)}
}

// Falling reports whether the trend is downwards by more than rounding.
func (o Summary) Falling() bool { return o.Trend < -o.Level/1000 }
