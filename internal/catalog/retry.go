package catalog

import "time"

// maxRetryPause is where the doubling pause between reads of a title ends.
const maxRetryPause = 6 * time.Hour

func (c *Catalog) retryPause(attempts int) time.Duration {
	return min(c.rescan<<min(max(attempts-1, 0), 12), maxRetryPause)
}

// due reports whether a pending title's pause is over. One that has more left than
// it ever had was stored before the clock was set back.
func (c *Catalog) due(r Record) bool {
	left := time.Until(r.RetryAt)
	return left <= 0 || left > c.retryPause(r.Attempts)
}

// postpone returns the attempts and the time of the next, for a title that has just
// failed to be read. Reads that requests cause within a pause do not count, or a
// crowd would turn an outage of seconds into a pause of hours.
func (c *Catalog) postpone(r Record) (attempts int, retryAt time.Time) {
	if !c.due(r) {
		return r.Attempts, r.RetryAt
	}
	return r.Attempts + 1, time.Now().Add(c.retryPause(r.Attempts + 1))
}
