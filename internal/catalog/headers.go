package catalog

import (
	"context"
	"errors"
	"time"

	"origin/internal/archive"
)

// headers are an object's as of some time. They are never stored: a listing lacks them, and
// they can change while the version does not.
type headers struct {
	archive.Headers
	asked time.Time
}

// Download is Object, with the headers that the object is to be sent with. While the archive
// does not respond, they are the last that it gave, if any.
func (c *Catalog) Download(ctx context.Context, key string) (Object, archive.Headers, error) {
	e, err := c.checker.current(ctx, key, freshFor, checkTimeout)
	if err != nil {
		return Object{}, archive.Headers{}, err
	}
	h := e.headers.Load()
	if h == nil || time.Since(h.asked) >= freshFor && c.checker.age(e) < freshFor {
		// A listing has vouched for the version, so the archive has not been asked about it.
		switch f, err := c.checker.checks.refresh(ctx, key, true, checkTimeout); {
		case err != nil:
			return Object{}, archive.Headers{}, err
		case f != nil && errors.Is(f.err, ErrNotFound):
			return Object{}, archive.Headers{}, f.err
		case f != nil && f.err == nil:
			e = f.value
		default:
			e.headers.CompareAndSwap(h, h.renewed()) // spare the next requests the wait
		}
		h = e.headers.Load()
	}
	return e.object, h.Headers, nil
}

// renewed returns the same headers, or none, as if the archive had just given them.
func (h *headers) renewed() *headers {
	if h == nil {
		return &headers{asked: time.Now()}
	}
	return &headers{h.Headers, time.Now()}
}
