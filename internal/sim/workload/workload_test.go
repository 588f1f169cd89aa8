package workload

import (
	"math"
	"slices"
	"strings"
	"testing"

	"origin/internal/trace"
)

const viewings = 10_000

func generate(t *testing.T, name string) []trace.Viewing {
	t.Helper()
	all, err := Generate(Options{Name: name, Titles: 100, Viewings: viewings, Skew: 1, Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	return all
}

func counts(all []trace.Viewing) map[string]int {
	n := map[string]int{}
	for _, v := range all {
		n[v.Title]++
	}
	return n
}

func onceOnly(all []trace.Viewing) (titles int) {
	for _, n := range counts(all) {
		if n == 1 {
			titles++
		}
	}
	return titles
}

func TestEachWorkloadIsRepeatableAndHasItsShape(t *testing.T) {
	type shape struct {
		what    string
		measure func(all []trace.Viewing) float64
		want    float64
	}
	shapes := map[string]shape{
		"zipf": {"the first title's viewings over the fourth's", func(all []trace.Viewing) float64 {
			return float64(counts(all)["0"]) / float64(counts(all)["3"])
		}, 4},
		"rise-and-fade": {"the top title's viewings in its best two fifths of the time", func(all []trace.Viewing) (best float64) {
			for i := 0; i < viewings; i += viewings / 20 {
				best = max(best, float64(counts(slices.Concat(all, all)[i : i+viewings*2/5])["0"]))
			}
			return best / float64(counts(all)["0"])
		}, 1},
		"flash-crowds": {"the top title's share with crowds over that between them", func(all []trace.Viewing) float64 {
			var during, between float64
			for part := range slices.Chunk(all, viewings/20) {
				during, between = during+float64(counts(part[:200])["0"]), between+float64(counts(part[300:])["0"])
			}
			return during / between
		}, 0.65},
		"scans": {"the share of viewings that are a title's only one", func(all []trace.Viewing) float64 {
			return float64(onceOnly(all)) / viewings
		}, 0.225},
		"long-tail": {"the share of titles that are viewed once", func(all []trace.Viewing) float64 {
			return float64(onceOnly(all)) / float64(len(counts(all)))
		}, 0.6},
		"early-leaving": {"the mean share watched", func(all []trace.Viewing) (mean float64) {
			for _, v := range all {
				mean += v.Watched / viewings
			}
			return mean
		}, 0.315},
	}
	for _, name := range Names() {
		all, s := generate(t, name), shapes[name]
		if !slices.Equal(all, generate(t, name)) || len(all) != viewings {
			t.Errorf("%s has %d viewings, or others the second time", name, len(all))
		}
		if got := s.measure(all); math.Abs(got-s.want) > s.want/8 {
			t.Errorf("%s: %s is %.3f; want about %v", name, s.what, got, s.want)
		}
	}
}

func TestAWorkloadThatNoMachineCouldHoldIsRefused(t *testing.T) {
	for flag, o := range map[string]Options{
		"--titles":   {Name: "zipf", Titles: math.MaxInt, Viewings: 1},
		"--viewings": {Name: "zipf", Titles: 1, Viewings: math.MaxInt},
	} {
		if _, err := Generate(o); err == nil || !strings.Contains(err.Error(), flag) {
			t.Errorf("got %v, want a mention of %s", err, flag)
		}
	}
}
