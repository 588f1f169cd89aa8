package clustersim

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"origin/internal/zipf"
)

// Each use of chance has a stream of its own, so that one does not shift another.
const (
	audienceStream = iota
	jitterStream
	waitStream
)

// viewer watches a title from end to end.
type viewer struct {
	start time.Duration
	title int
}

func byStart(a, b viewer) int { return cmp.Compare(a.start, b.start) }

func (c Comparison) viewers(servers int) int {
	return max(1, int(math.Round(c.Load*float64(servers*c.Slots))))
}

// arrivalTime is how long viewers keep coming. It is half a title, so for the
// other half the whole audience is there.
func (c Comparison) arrivalTime() time.Duration { return time.Duration(c.Chunks) * c.ChunkTime / 2 }

// audience returns the viewers of a cluster in order of arrival. A herd picks its
// time and its title as a lone viewer does, and its members come within one
// ChunkTime. The herds are the same for every cluster, but for their size.
func (c Comparison) audience(servers int) []viewer {
	random := rand.New(rand.NewPCG(c.Seed, audienceStream))
	popularity := zipf.New(c.Titles, c.Zipf)
	within := func(d time.Duration) time.Duration { return time.Duration(random.Int64N(int64(d))) }
	draw := func() viewer {
		title := popularity.Draw(random.Float64())
		return viewer{within(c.arrivalTime()), title}
	}

	herds := make([]viewer, c.Herds)
	for i := range herds {
		herds[i] = draw()
	}
	audience := make([]viewer, c.viewers(servers))
	herded := int(math.Round(c.Herded * float64(len(audience))))
	for i := range audience {
		if i < herded {
			audience[i] = herds[i%len(herds)]
			audience[i].start += within(c.ChunkTime)
		} else {
			audience[i] = draw()
		}
	}
	slices.SortStableFunc(audience, byStart)
	return audience
}
