package stream

// reoffer gives the disk another look at a run that a new viewer finds in RAM.
// Its title may have become worth storing since the run was fetched, and would
// otherwise reach the disk only by being fetched again.
func (r *Reader) reoffer(c *course, n int) {
	id := c.ID().Run(n)
	if !r.pool.Has(id) || r.part != nil && !r.part.Owns(id) || r.tier.Has(id) || !r.tier.Wants(id, c.stream.RunSize(n)) {
		return
	}
	r.metrics.fetching.Inc()
	r.tasks.Go(func() {
		defer r.metrics.fetching.Dec()
		r.offerFromRAM(r.ctx, c, n)
	})
}
