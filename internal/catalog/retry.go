package catalog

import "time"

// maxRetryPause caps the pause between attempts, which doubles each time.
const maxRetryPause = 6 * time.Hour

// backoff spaces out the attempts to index a title that the archive fails to deliver.
type backoff struct{ first time.Duration }

func (b backoff) pause(attempts int) time.Duration {
	return min(b.first<<min(max(attempts-1, 0), 12), maxRetryPause)
}

// due reports whether a pending title's pause is over. If more is left than the whole
// pause, the clock has been set back, and the title counts as due.
func (b backoff) due(r Record) bool {
	left := time.Until(r.RetryAt)
	return left <= 0 || left > b.pause(r.Attempts)
}

// postpone returns the new count of attempts and the time of the next, after a read has
// failed. Reads that requests cause within a pause do not count, or a
// crowd would turn an outage of seconds into a pause of hours.
func (b backoff) postpone(r Record) (attempts int, retryAt time.Time) {
	if !b.due(r) {
		return r.Attempts, r.RetryAt
	}
	return r.Attempts + 1, time.Now().Add(b.pause(r.Attempts + 1))
}
