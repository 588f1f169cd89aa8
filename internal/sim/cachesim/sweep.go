package cachesim

import (
	"runtime"

	"golang.org/x/sync/errgroup"
)

// Sweep runs every policy at every capacity, on all processors, with the other
// options as given. The results are in order of capacity and then of policy.
func (d *Demand) Sweep(policies []string, capacities []int64, o Options) ([]Result, error) {
	results := make([]Result, len(capacities)*len(policies))
	var chunks errgroup.Group
	chunks.SetLimit(runtime.GOMAXPROCS(0))
	for i := range results {
		o := o
		o.Capacity, o.Policy = capacities[i/len(policies)], policies[i%len(policies)]
		chunks.Go(func() (err error) {
			results[i], err = d.Run(o)
			return err
		})
	}
	return results, chunks.Wait()
}
