package zipf

import "testing"

func TestRanksAreDrawnByTheirWeights(t *testing.T) {
	titles, drawn := New(3, 1), [3]int{}
	for i := range 1100 {
		drawn[titles.Draw((float64(i)+0.5)/1100)]++
	}
	if drawn != [3]int{600, 300, 200} {
		t.Errorf("got %v for weights of 1, 1/2 and 1/3", drawn)
	}
}
