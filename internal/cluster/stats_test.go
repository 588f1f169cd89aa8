package cluster

import (
	"strconv"
	"testing"
)

func TestOneNodeThatKeepsStatisticsCountsEachTitle(t *testing.T) {
	viewFrom := func(self string) *view {
		var nodes []node
		for _, url := range []string{"a", "b", "released"} {
			n := node{Member: Member{URL: url, Weight: 1, KeepsStats: url != "released"}}
			if url != self {
				n.peer = new(peer)
			}
			nodes = append(nodes, n)
		}
		return newView(nodes)
	}
	a, b := viewFrom("a"), viewFrom("b")
	for n := range 100 {
		if key := strconv.Itoa(n); a.countsViewers(key) == b.countsViewers(key) {
			t.Errorf("title %s is counted twice or not at all", key)
		}
	}
}
