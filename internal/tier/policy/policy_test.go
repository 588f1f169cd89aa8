package policy_test

import (
	"math/rand/v2"
	"testing"
	"time"

	"origin/internal/chunks"
	"origin/internal/tier/policy"
)

// The tier looks up whatever a policy names, and relies on the room it promises.
func TestEveryPolicyKeepsTheContract(t *testing.T) {
	for _, name := range []string{policy.PFP, policy.Paper, policy.LRU} {
		t.Run(name, func(t *testing.T) {
			random, now := rand.New(rand.NewPCG(1, 1)), time.Unix(0, 0)
			p, err := policy.New(name, time.Minute, now)
			if err != nil {
				t.Fatal(err)
			}
			stored, room, evictions := map[chunks.ID]int64{}, int64(200), 0
			drop := func(ids ...chunks.ID) {
				for _, id := range ids {
					if stored[id] == 0 {
						t.Fatalf("%+v is to go, but is not stored", id)
					}
					p.Dropped(id)
					room += stored[id]
					delete(stored, id)
				}
			}
			for i := range 5000 {
				now = now.Add(time.Duration(random.ExpFloat64() * float64(time.Second)))
				if gone, ended := p.Advance(now); ended {
					drop(gone...)
					for _, upTo := range p.Ahead() {
						if upTo.N >= upTo.Chunks {
							t.Fatalf("%+v is to be fetched, but does not exist", upTo)
						}
					}
				}
				id := chunks.Stream{
					Title: chunks.Title(i/100 + random.IntN(8)), Source: chunks.Source(i / 1000), OutputID: chunks.OutputID(random.IntN(3)), Chunks: 5,
				}.Chunk(random.IntN(5))
				if random.IntN(4) > 0 {
					p.Viewed(id.Stream)
				}
				p.Reached(id)
				if size := 1 + random.Int64N(30); stored[id] == 0 {
					if victims, ok := p.Admit(id, size-room); ok {
						drop(victims...)
						p.Stored(id, size)
						stored[id], room, evictions = size, room-size, evictions+len(victims)
					}
				}
				least, ok := p.Least()
				if room < 0 || ok != (len(stored) > 0) {
					t.Fatalf("the room is %d, and Least says %v of %d chunks", room, ok, len(stored))
				}
				if ok && i%50 == 0 {
					drop(least)
				}
			}
			if evictions == 0 {
				t.Error("nothing was ever evicted")
			}
		})
	}
}
