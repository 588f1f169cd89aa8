package cluster

import (
	"slices"
	"testing"
)

func TestOnlyRenditionsThatEveryNodeHasRoomForAreOffered(t *testing.T) {
	own := []bool{false, true, true}
	for name, c := range map[string]struct {
		responses []reserveResponse
		want      []bool // nil for a refusal
	}{
		"a node that cannot say":      {[]reserveResponse{{}}, own},
		"a node with less room":       {[]reserveResponse{{}, {Offered: []bool{true, false, true}}}, []bool{false, false, true}},
		"a node that is full":         {[]reserveResponse{{Full: "disk"}}, nil},
		"no rendition that suits all": {[]reserveResponse{{Offered: []bool{true, false, false}}}, nil},
	} {
		if got, err := agree(own, c.responses); !slices.Equal(got, c.want) || (err == nil) != (c.want != nil) {
			t.Errorf("%s: got %v and %v; want %v", name, got, err, c.want)
		}
	}
}
