package owners

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"origin/internal/chunks"
)

func nodes(weights ...float64) (all []Node) {
	for i, w := range weights {
		all = append(all, Node{ID: fmt.Sprintf("http://10.0.0.%d:8080", i+1), Weight: w})
	}
	return all
}

func keys() (all []Key) {
	for title := range 40 {
		s := chunks.Stream{Title: chunks.TitleOf(fmt.Sprintf("film-%d.ts", title)), OutputID: chunks.Packaged(1, 0)}
		for n := range 1000 {
			all = append(all, Chunk(s.Chunk(n)))
		}
	}
	return all
}

func TestEachNodeOwnsItsWeight(t *testing.T) {
	for _, weights := range [][]float64{{1, 1, 1, 1}, {1, 2, 5}, {1e9, 3e9}} {
		table, owned, sum := New(nodes(weights...)), make([]float64, len(weights)), 0.0
		all := keys()
		for _, k := range all {
			owned[table.First(k)] += 1 / float64(len(all))
		}
		for _, w := range weights {
			sum += w
		}
		for i, w := range weights {
			if math.Abs(owned[i]-w/sum) > 0.01 {
				t.Errorf("weights %v: node %d owns %.3f, want %.3f", weights, i, owned[i], w/sum)
			}
		}
	}
}

func TestALossMovesOnlyThatNodesRunsAndEachToItsNextOwner(t *testing.T) {
	for _, weights := range [][]float64{{1, 1, 1, 1}, {1, 1, 1, 3}, {2, 1, 4, 3}} {
		all := nodes(weights...)
		before, after := New(all), New(all[:3])
		for _, k := range keys() {
			rank := before.Rank(k)
			if rank[0] != before.First(k) {
				t.Fatalf("Rank begins with %d, and First is %d", rank[0], before.First(k))
			}
			if want := slices.DeleteFunc(rank, func(n int) bool { return n == 3 }); !slices.Equal(after.Rank(k), want) {
				t.Fatalf("weights %v: got %v without node 3, want %v", weights, after.Rank(k), want)
			}
		}
	}
}

func TestOwnersAreTheSameInEveryRelease(t *testing.T) {
	table, title := New(nodes(1, 1, 2)), chunks.TitleOf("dune.ts")
	got := fmt.Sprint(table.Rank(Index(title)))
	for n := range 24 {
		got += fmt.Sprint(table.First(Chunk(chunks.Stream{Title: title, OutputID: chunks.Packaged(1, 0)}.Chunk(n))))
	}
	if want := "[2 1 0]222210222211202202120121"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
