package playback

import (
	"slices"
	"testing"

	"origin/internal/origintest"
)

func TestPlayback(t *testing.T) {
	o := origintest.Start(t, nil)
	j := newJudge(t)
	recipes := slices.Concat(timingRecipes, containerRecipes)
	sideBySide(t, recipes, func(r recipe) string { return r.name }, func(t *testing.T, r recipe) {
		j.playEverywhere(t, o, r.produce(t, o))
	})
}
