package disksim

// lottery draws from a distribution in constant time, by Walker's alias method.
// Each slot is split between its own outcome and one other.
type lottery []slot

type slot struct {
	own   float64
	other int
}

func newLottery(weights []float64, sum float64) lottery {
	l := make(lottery, len(weights))
	var short, long []int
	file := func(i int) {
		if l[i].own < 1 {
			short = append(short, i)
		} else {
			long = append(long, i)
		}
	}
	for i, w := range weights {
		l[i] = slot{own: w / sum * float64(len(l)), other: i}
		file(i)
	}
	for len(short) > 0 && len(long) > 0 {
		i, j := short[0], long[0]
		short, long = short[1:], long[1:]
		l[i].other = j
		l[j].own -= 1 - l[i].own
		file(j)
	}
	return l
}

// draw turns a number that is uniform in [0, 1] into an outcome.
func (l lottery) draw(u float64) int {
	u *= float64(len(l))
	i := min(int(u), len(l)-1)
	if u-float64(i) < l[i].own {
		return i
	}
	return l[i].other
}
