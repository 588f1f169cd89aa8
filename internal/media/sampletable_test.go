package media

import (
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestASampleTableGivesBackAnyFrames(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := rapid.SliceOf(rapid.Make[Frame]()).Draw(t, "frames")
		var list SampleTable
		for _, f := range want {
			list.Append(f)
		}
		if got := slices.Collect(list.All()); !slices.Equal(got, want) {
			t.Fatalf("got %+v", got)
		}
	})
}
