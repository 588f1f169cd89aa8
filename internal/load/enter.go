package load

import (
	"context"
	"errors"
	"net/http"
	"strconv"
	"time"

	"origin/internal/clock"
)

// timeToStart is the end of a run in which no viewer asks again, or a quarter of
// a short run. One let in later might count as never started for want of time.
const timeToStart = 10 * time.Second

// enter makes a viewer's first request by calling try, and reports whether it
// got in. With [Options.Retry], it asks again after a refusal, and after a
// failure that may pass, such as that of a server that is restarting.
func (v *viewer) enter(ctx context.Context, kind string, try func() error) bool {
	o := &v.crowd.options
	lastTry := v.crowd.began.Add(o.Duration - min(timeToStart, o.Duration/4))
	for {
		err := try()
		wait := firstDelay
		switch status, _ := errors.AsType[statusError](err); {
		case err == nil:
			v.note(func(t *tally) { t.refused, t.admitted = false, time.Now() })
			return true
		case ctx.Err() != nil:
			return false
		case status.code == http.StatusServiceUnavailable:
			v.note(func(t *tally) { t.refused, t.refusals = true, t.refusals+1 })
			wait = max(wait, parseRetryAfter(status.retryAfter))
		case permanent(err):
			v.crowd.count(kind, err)
			v.note(func(t *tally) { t.refused = false })
			return false
		default:
			v.crowd.count(kind, err)
		}
		if !o.Retry || wait > time.Until(lastTry) || clock.Sleep(ctx, wait) != nil {
			return false
		}
	}
}

// parseRetryAfter reads seconds or a date (RFC 9110, 10.2.3). Anything else is zero.
func parseRetryAfter(value string) time.Duration {
	if n, err := strconv.ParseUint(value, 10, 32); err == nil {
		return time.Duration(n) * time.Second
	}
	if date, err := http.ParseTime(value); err == nil {
		return time.Until(date)
	}
	return 0
}
