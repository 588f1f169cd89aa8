package limit

import (
	"fmt"
	"math"
	"testing"
	"time"
)

func TestAnErrorGivesTheValueAndTheRangeAsTheyAreTyped(t *testing.T) {
	for want, err := range map[string]error{
		"<nil>":                             Within("--n", 1, 1, 1),
		"--n is 0; it must be from 1 to 64": Within("--n", 0, 1, 64),
		"--x is 2000000; it must be from 0 to 0.5": Within("--x", 2e6, 0, 0.5),
		"--x is NaN; it must be from 0 to 5":       Within("--x", math.NaN(), 0, 5),
		"--t is 2s; it must be from 0s to 1s":      Within("--t", 2*time.Second, 0, time.Second),
	} {
		if got := fmt.Sprint(err); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
