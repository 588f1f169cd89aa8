package ranking

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"
)

type thing struct{ Place }

func TestTheLeastIsTheLowestAndThenTheOldest(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	things := make([]thing, 40)
	var h Heap[*thing]
	var in []*thing // in order of setting
	for range 5000 {
		x := &things[random.IntN(len(things))]
		in = slices.DeleteFunc(in, func(y *thing) bool { return y == x })
		if random.IntN(3) == 0 {
			h.Remove(x)
		} else {
			h.Set(x, float64(random.IntN(10)))
			in = append(in, x)
		}
		var want *thing
		if len(in) > 0 {
			want = slices.MinFunc(in, func(a, b *thing) int { return cmp.Compare(a.Value(), b.Value()) })
		}
		if h.Least() != want || h.Len() != len(in) {
			t.Fatalf("the least of %d is %+v; want %+v of %d", h.Len(), h.Least(), want, len(in))
		}
	}
}
