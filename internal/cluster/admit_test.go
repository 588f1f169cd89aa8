package cluster

import (
	"slices"
	"testing"
)

func TestOnlyRenditionsThatEveryNodeHasRoomForAreOffered(t *testing.T) {
	own := []bool{false, true, true}
	for name, c := range map[string]struct {
		answers []bookAnswer
		want    []bool // nil for a refusal
	}{
		"a node that cannot say":      {[]bookAnswer{{}}, own},
		"a node with less room":       {[]bookAnswer{{}, {Offered: []bool{true, false, true}}}, []bool{false, false, true}},
		"a node that is full":         {[]bookAnswer{{Full: "disk"}}, nil},
		"no rendition that suits all": {[]bookAnswer{{Offered: []bool{true, false, false}}}, nil},
	} {
		if got, err := agree(own, c.answers); !slices.Equal(got, c.want) || (err == nil) != (c.want != nil) {
			t.Errorf("%s: got %v and %v; want %v", name, got, err, c.want)
		}
	}
}
