package recency

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestAListAgreesWithASlice(t *testing.T) {
	const keys = 4 * chunkSize
	random, l := rand.New(rand.NewPCG(1, 2)), New[int, int]()
	var want []int
	for range 10 * keys {
		key := random.IntN(keys)
		at := slices.Index(want, key)
		if found := l.Find(key); (found != nil) != (at >= 0) || found != nil && *found != -key {
			t.Fatalf("key %d, which is at %d, gives %v", key, at, found)
		}
		if at >= 0 {
			want = slices.Delete(want, at, at+1)
		}
		if random.IntN(4) == 0 {
			l.Remove(key)
			continue
		}
		value, added := l.Use(key)
		if added != (at < 0) || added && *value != 0 {
			t.Fatalf("key %d, which was at %d, has the value %d; added: %v", key, at, *value, added)
		}
		*value, want = -key, append(want, key)
	}
	var got []int
	for key := range l.All() {
		got = append(got, key)
	}
	if oldest, _ := l.Oldest(); !slices.Equal(got, want) || l.Len() != len(want) || oldest != want[0] || l.made > keys {
		t.Errorf("%d keys in %d nodes are not the %d wanted, or out of order", l.Len(), l.made, len(want))
	}
}
